"""A file's time of last change on Windows, which Python's ``stat`` does not give."""

import ctypes
import os
import sys
from functools import cache
from pathlib import Path
from typing import Any

_READ_ATTRIBUTES = 0x80
_SHARE_ALL = 0x7
_OPEN_EXISTING = 3
_BACKUP_SEMANTICS = 0x02000000
_BASIC_INFO = 0
# From 1601 to 1970, in steps of 100 ns.
_EPOCH = 116_444_736_000_000_000


def change_time(path: Path | str) -> int:
    """Return the time in ns since 1970, or 0 if it cannot be had. Asking for it keeps no program from the file."""
    kernel = _kernel()
    handle = kernel.CreateFileW(
        os.fspath(path), _READ_ATTRIBUTES, _SHARE_ALL, None, _OPEN_EXISTING, _BACKUP_SEMANTICS, None
    )
    if handle == -1:
        return 0
    # FILE_BASIC_INFO: the times of creation, access, writing and change, and the attributes.
    info = (ctypes.c_int64 * 5)()
    found = kernel.GetFileInformationByHandleEx(ctypes.c_void_p(handle), _BASIC_INFO, info, ctypes.sizeof(info))
    kernel.CloseHandle(ctypes.c_void_p(handle))
    return max(int(info[3]) - _EPOCH, 0) * 100 if found else 0


@cache
def _kernel() -> Any:
    if sys.platform != "win32":
        raise OSError("only Windows has kernel32")
    else:  # mypy passes over a branch for another system, but not over what follows one
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateFileW.restype = ctypes.c_ssize_t
        return kernel
