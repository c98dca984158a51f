"""Decoding text that is not UTF-8."""

import codecs
import locale
import re
from contextlib import suppress

_DECLARED = re.compile(
    rb"#[^\n]*coding[:=] *(cp\d{3,4}|windows-\d{4}|iso-?8859-\d+|gbk|big5|shift.?jis|mac.?roman)\b", re.I
)
_UTF8_SIGN = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
# Western words never have so many accents in a row.
_OTHER_SCRIPT = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\xc0-\xff]{3}|(?:[\x81-\x83\x88-\x9f][\x40-\xfc]){3}")


def decode_legacy(content: bytes) -> str:
    """Decode in the code page that a comment declares, else as cp1252, unless the text is plainly in another script.

    Detectors are not used, as they misread a lone micro or degree sign and a line or two of any script.
    """
    start = content[: content.find(b"\n", 2**16) + 1 or None][: 2**17]
    if declared := _DECLARED.search(start[:500]):
        with suppress(LookupError):
            return content.decode(declared[1].decode(), errors="replace")
    high = bytes(code for code in start if code > 127)
    if len(b"".join(_UTF8_SIGN.findall(start))) > 0.75 * len(high):
        # UTF-8 into which an editor has put a few bytes of its own.
        text = content.decode(errors="surrogateescape")
        return re.sub("[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) & 255]).decode("cp1252", "replace"), text)
    own = codecs.lookup(locale.getencoding()).name
    if own.startswith("cp12") and own != "cp1252" and re.search(rb"[\xb9\xbf-\xff]", high):
        return content.decode(own, errors="replace")
    return content.decode(_other_script(start, high) if _OTHER_SCRIPT.search(start) else "cp1252", errors="replace")


def _other_script(start: bytes, high: bytes) -> str:
    """Tell Cyrillic by its small letters, Japanese by its lead bytes, and Korean from Chinese by its narrower range."""
    if min(high) >= 0xA0 and sum(code >= 0xE0 for code in high) > 0.55 * len(high):
        return "cp1251"
    for code_page, letters in (
        ("cp932", "\u3000-\u9fff\uff01-\uff5e"),
        ("euc_kr", "\uac00-\ud7a3"),
        ("gbk", "\x80-\uffff"),
    ):
        with suppress(UnicodeDecodeError):
            if re.fullmatch(f"[\0-\x7f{letters}]*", start.decode(code_page)):
                return code_page
    return "cp1252"
