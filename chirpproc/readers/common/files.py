"""Reading a file's text, whatever its encoding and line ends."""

import codecs
import hashlib
import mmap
import re
from pathlib import Path

import numpy as np

from chirpproc.errors import InputError

from .code_pages import decode_legacy

MAXIMUM_BYTES = 2**30

_LONG = 2**21
_CONTROL = bytes([*range(0x01, 0x09), *range(0x0E, 0x1A)])


def read_text(path: Path, limit: int = MAXIMUM_BYTES) -> str:
    r"""Return the text with ``\n`` line ends. It is decoded by its byte-order mark, else as UTF-8, else as cp1252."""
    return _plain_line_ends(read_utf8(path, limit)).decode()


def read_utf8(path: Path, limit: int = MAXIMUM_BYTES) -> bytes:
    r"""Return what ``read_text`` does, as UTF-8. A long record is not decoded, and may keep its ``\r\n``."""
    content = read_bytes(path, limit)
    if not is_text(content):
        mend = "Export it as CSV; raw IQ samples need their type, such as ci16_le"
        raise InputError(path, "the file is not text, nor in a binary format that is known", mend)
    content = as_utf8(content)
    if b"\0" in content:
        # Agilent's analysers end each cell with a zero byte. A long run of them is a part that was never written.
        content = content.rstrip(b"\0")
        if b"\0" * 128 in content:
            raise InputError(
                path, "the file is not text, or a part of it is lost", "Export it as CSV, or copy it again"
            )
        content = content.replace(b"\0", b" ")
    if not content or content.isspace():
        raise InputError(path, "the file is empty", "Save or copy it again")
    if len(content) < _LONG or re.search(rb"\r[^\n]", content[: 2**16]):
        content = _plain_line_ends(content)
    return content.rstrip(b"\x1a")


def map_plain(path: Path) -> mmap.mmap | None:
    """Return a long file mapped into memory, which spares it a copy, if it is UTF-8 as it stands."""
    require_size(path)
    start = read_start(path, 2**16).rpartition(b"\n")[0]
    if path.stat().st_size < _LONG or not is_text(start) or re.search(rb"\r[^\n]", start):
        return None
    if as_utf8(start) != start.removeprefix(codecs.BOM_UTF8):
        return None
    try:
        with path.open("rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):  # not every file system can
        return None
    plain = content.find(b"\0") < 0 and np.frombuffer(content, np.uint8)[len(start) :].max() < 128
    return content if plain and start.strip() and content[-1:] != b"\x1a" else None


def _plain_line_ends(content: bytes) -> bytes:
    if b"\r" not in content:
        return content
    return content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def read_bytes(path: Path, limit: int = MAXIMUM_BYTES) -> bytes:
    """Return a whole file, unless it is over ``limit`` bytes."""
    require_size(path, limit)
    try:
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error


def read_start(path: Path, size: int = 16384) -> bytes:
    """Return the bytes by which a format is recognised."""
    require_file(path)
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise unreadable(path, error) from error


def require_size(path: Path, limit: int = MAXIMUM_BYTES) -> None:
    require_file(path)
    if path.stat().st_size > limit:
        raise InputError(path, f"the file is over the limit of {limit / 2**20:g} MB", "Check that it is the right one")


def require_file(path: Path) -> None:
    """Refuse a path that is missing, or that is a folder, pipe or device."""
    try:
        regular = path.is_file()
        found = regular or path.exists()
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


def is_text(content: bytes) -> bool:
    start = content[:4096].rstrip(b"\0")
    controls = len(start) - len(start.translate(None, _CONTROL))
    plain = controls <= 2 + len(start) // 100 and start.count(0) <= 0.3 * len(start)
    return plain or _wide_encoding(content) is not None


def as_utf8(content: bytes) -> bytes:
    """Return text of any encoding as UTF-8 without byte-order marks."""
    if encoding := _wide_encoding(content):
        return content.decode(encoding, errors="replace").replace("\ufeff", "").encode()
    if content.isascii():
        return content
    # Only the header of a long record has signs such as µ, and the rest need not be decoded.
    split = content.find(b"\n", 2**16) + 1
    if not split or np.frombuffer(content, np.uint8)[split:].max(initial=0) > 127:
        split = len(content)
    head = content[:split].removeprefix(codecs.BOM_UTF8)
    try:
        text = head.decode().replace("\ufeff", "")
    except UnicodeDecodeError:
        text = decode_legacy(head)
    return b"".join([text.encode(), memoryview(content)[split:]])


def _wide_encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", content[1:400:2]), ("utf-16-be", content[0:400:2])):
        mostly_zero = high_bytes.count(0) > 0.7 * len(high_bytes) > 0
        if mostly_zero and len(re.findall(rb"[\t-\r -~]", content[:400])) > 0.9 * len(high_bytes):
            return encoding
    return None


def sha256(path: Path) -> str:
    """Return the hexadecimal SHA-256 of a file."""
    require_file(path)
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from error
