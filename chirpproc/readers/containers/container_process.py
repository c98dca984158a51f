"""A program that lists the arrays of an HDF5, netCDF or MATLAB file; ``containers`` runs it.

It imports nothing of chirpproc, so that it starts quickly. It writes a pickled list of (name, array, attributes), in
which a name is a path of groups and a group has None for its array, or else the text of what went wrong.
"""

import pickle
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

Listed = tuple[str, Any, dict[str, Any]]

_MEMORY = 2**33
_MOST_ENTRIES = 100_000
_MOST_LABELS = 10_000


def entries(path: str, most_values: int) -> list[Listed]:
    with open(path, "rb") as file:  # noqa: PTH123 (pathlib is slow to import)
        start = file.read(520)
    if b"\x89HDF" in (start[:4], start[512:516]):
        found = _hdf5(path, most_values)
    else:
        found = _classic_netcdf(path) if start.startswith(b"CDF") else _matlab(path, most_values)
    listed = []
    for entry in found:
        listed.append(entry)
        if len(listed) > _MOST_ENTRIES:
            raise ValueError(f"it holds over {_MOST_ENTRIES} arrays")
    return listed


def _hdf5(path: str, room: int) -> Iterator[Listed]:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        names = [""]
        # This follows no links, so nothing outside the file is opened.
        file.visit(names.append)
        for name in names:
            item = file[name or "/"]
            attributes = {key: _plain(item.attrs, key) for key in item.attrs if not key.endswith("_LIST")}
            if isinstance(item, h5py.Group):
                yield name, None, attributes
            elif attributes.get("MATLAB_empty"):
                # MATLAB stores the shape of an empty array in place of its values.
                continue
            elif isinstance(item, h5py.Dataset) and item.size and not name.startswith("#"):
                if item.external or item.is_virtual:
                    raise ValueError("its samples are kept in other files")
                if item.is_scale and h5py.check_string_dtype(item.dtype) and item.size <= _MOST_LABELS:
                    yield name, np.array([text[:200] for text in item.asstr(errors="replace")[()].flat]), attributes
                elif "not a netCDF variable" not in str(attributes.get("NAME")) and not item.dtype.hasobject:
                    room = _spend(room, max(item.size, item.nbytes // 16))
                    values = np.asarray(item[()])
                    attributes |= _dimensions(item)
                    is_text = attributes.get("MATLAB_class") == "char"
                    yield name, np.array("".join(map(chr, values.ravel()))) if is_text else values, attributes


def _dimensions(item: Any) -> dict[str, str]:
    """Return the attribute ``dimensions``, with a line for the name of each, if the array names them all."""
    with suppress(OSError, RuntimeError, KeyError, TypeError, ValueError, AttributeError):
        names = [one[0].name.rpartition("/")[2] if len(one) else one.label for one in item.dims]
        if names and all(names):
            return {"dimensions": "\n".join(names)}
    return {}


def _classic_netcdf(path: str) -> Iterator[Listed]:
    # Unlike the netCDF library, which fills it with zeros, scipy refuses a file that is cut off.
    from scipy.io import netcdf_file

    file: Any = netcdf_file(path, mmap=False)
    yield "", None, {key: _plain(file._attributes, key) for key in file._attributes}
    for name, variable in file.variables.items():
        attributes = {key: _plain(variable._attributes, key) for key in variable._attributes}
        attributes |= {"dimensions": "\n".join(variable.dimensions)} if variable.dimensions else {}
        yield (
            name,
            np.array(variable.data),
            attributes | ({"CLASS": "DIMENSION_SCALE"} if name in file.dimensions else {}),
        )


def _matlab(path: str, room: int) -> Iterator[Listed]:
    from scipy.io import loadmat, whosmat

    for _, shape, _ in whosmat(path, appendmat=False):
        room = _spend(room, int(np.prod(shape, dtype=float)))
    waiting = list(loadmat(path, appendmat=False, simplify_cells=True).items())[::-1]
    while waiting:
        name, value = waiting.pop()
        if isinstance(value, dict | list):
            members = value.items() if isinstance(value, dict) else enumerate(value, 1)
            waiting += [(f"{name}/{key}", member) for key, member in members][::-1]
        elif not name.startswith("__") and not (values := np.asarray(value)).dtype.hasobject:
            yield name, values, {}


def _spend(room: int, values: int) -> int:
    if values > room:
        raise ValueError("it expands to more values than the limit for a file of its size")
    return room - values


def _plain(attributes: Any, key: str) -> str | float | None:
    """Return an attribute that is one number or text."""
    with suppress(OSError, TypeError, ValueError):
        value = np.asarray(attributes[key]).item()
        if isinstance(value, bytes):
            return value.decode(errors="replace")
        return value if isinstance(value, str) else float(value)
    return None


def main() -> None:
    warnings.simplefilter("ignore")
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    result: list[Listed] | str
    try:
        result = entries(sys.argv[1], int(sys.argv[2]))
    except Exception as error:  # parsers raise whatever their arithmetic happens to
        result = str(error)[:200] or type(error).__name__
    pickle.dump(result, sys.stdout.buffer, protocol=5)


if __name__ == "__main__":
    main()
