"""Reading a file's text, whatever its encoding and line ends."""

import codecs
from pathlib import Path

from ..errors import InputError

MAXIMUM_BYTES = 2**30


def read_text(path: Path, limit: int = MAXIMUM_BYTES) -> str:
    """Return the text with ``\\n`` line ends. It is decoded by its byte-order mark, else as UTF-8, else as cp1252."""
    require_file(path)
    try:
        if path.stat().st_size > limit:
            raise InputError(
                path, f"the file is over the limit of {limit / 2**20:g} MB", "Check that it is the right one"
            )
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    text = _decode(content)
    if "\0" in text:
        raise InputError(path, "the file is not text", "Export it as CSV")
    if not text.strip():
        raise InputError(path, "the file is empty", "Save or copy it again")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def require_file(path: Path) -> None:
    """Refuse a path that is missing, or that is a folder, pipe or device."""
    try:
        found, regular = path.exists(), path.is_file()
    except OSError as error:
        raise InputError(
            path, f"the path cannot be read ({error.strerror})", "Check its name and permissions"
        ) from error
    if not found:
        raise InputError(path, "there is no such file", "Check the name; paths in a manifest are relative to it")
    if not regular:
        raise InputError(path, "this is not a file", "Name a file")


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(path, f"the file cannot be read ({error.strerror})", "Check its permissions")


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    for encoding, high_bytes in (("utf-16-le", content[1:200:2]), ("utf-16-be", content[0:200:2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes) > 0:
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
