"""The simulated example measurements.

Each ``<name>.yaml`` here is one example's manifest. A module's ``SIMULATIONS`` maps such a name to the function
that makes its data files.
"""

from importlib.resources import files
from pathlib import Path

from chirpproc.errors import InputError

from . import chamber, impulse_radio, radar, simulation

__all__ = ["write_examples"]


def write_examples(folder: Path | str) -> list[Path]:
    """Write the simulated examples, each into a folder of its own.

    Parameters
    ----------
    folder
        Where those folders go. It is made if need be.

    Returns
    -------
    list of pathlib.Path
        The examples' manifests.

    Raises
    ------
    InputError
        If a file is there with other contents, in which case nothing is written; or if the folder cannot be written.
    """
    folder = Path(folder)
    contents = {
        folder / name / file: content.encode()
        for name, example in _examples().items()
        for file, content in example.items()
    }
    try:
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(path, "this file exists and differs from the example", "Choose an empty folder")
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            folder, f"the examples cannot be written ({error.strerror})", "Choose another folder"
        ) from error
    return [path for path in contents if path.suffix == ".yaml"]


def _examples() -> dict[str, dict[str, str]]:
    simulations = simulation.SIMULATIONS | radar.SIMULATIONS | impulse_radio.SIMULATIONS | chamber.SIMULATIONS
    manifests = {file.name[:-5]: file for file in files(__name__).iterdir() if file.name.endswith(".yaml")}
    return {
        name: {"measurement.yaml": manifests[name].read_text(encoding="utf-8"), **simulations.get(name, dict)()}
        for name in sorted(manifests)
    }
