"""The simulated example measurements."""

from importlib.resources import files
from pathlib import Path

from ..errors import InputError
from .simulation import reference_files, reflector_files

__all__ = ["write_examples"]


def write_examples(folder: Path | str) -> list[Path]:
    """Write the examples under ``folder`` and return their manifests. No file with other contents is replaced."""
    folder = Path(folder)
    contents: dict[Path, str] = {}
    for name, simulated in (("reflector-pair", reflector_files()), ("against-reference", reference_files())):
        manifest = files(__name__).joinpath(f"{name}.yaml").read_text(encoding="utf-8")
        contents |= {folder / name / file: text for file, text in {"measurement.yaml": manifest, **simulated}.items()}
    try:
        for path, text in contents.items():
            if path.exists() and path.read_text(encoding="utf-8", errors="replace") != text:
                raise InputError(path, "this file exists and differs from the example", "Choose an empty folder")
        for path, text in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(
            folder, f"the examples cannot be written ({error.strerror})", "Choose another folder"
        ) from error
    return [path for path in contents if path.suffix == ".yaml"]
