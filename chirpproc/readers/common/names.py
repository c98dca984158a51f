"""Which of a file's traces the key ``channel`` means."""

import re
from collections.abc import Sequence
from pathlib import Path

from chirpproc.errors import InputError


def chosen_name(path: Path, names: Sequence[str], channel: str | int | None, auxiliary: Sequence[str] = ()) -> str:
    """Return the name that ``channel`` means; without one, the only name that is not ``auxiliary``."""
    listed = ", ".join(map(repr, names[:12])) + (" and more" if len(names) > 12 else "")
    if channel is None:
        main = [name for name in names if name not in auxiliary]
        if len(main) != 1:
            raise InputError(path, f"the file holds several traces ({listed})", "Choose one with the key `channel`")
        return main[0]
    for key_of in (str, str.lower, _channel_key):
        if len(matches := [name for name in names if key_of(name) == key_of(str(channel))]) == 1:
            return matches[0]
    side = str(channel).lower()
    if side in ("maximum", "minimum") and len(matches := [name for name in names if name.endswith(side)]) == 1:
        return matches[0]
    # Rohde & Schwarz heads S21 `Trc1_S21`.
    parameter = re.sub(r"^TRC\d+_", "", str(channel).upper())
    if [name for name in names if name.startswith(parameter)] == [parameter]:
        return parameter
    # Where channels are numbered, the second column of CH1 and CH3 is not channel 2, nor is a segment of CH1.
    numbered = any(re.fullmatch(r"\d+((segment|maximum|minimum).*)?", _channel_key(name)) for name in names)
    if str(channel).isdecimal() and not numbered and 1 <= int(channel) <= len(names):
        return names[int(channel) - 1]
    raise InputError(path, f"the file has no channel {channel!r}", f"Set `channel` to one of {listed}")


def _channel_key(name: str) -> str:
    """Return the number or letter of a name such as ``Channel A``, ``CH2_Voltage`` or ``Voltage (CH2)``."""
    within = re.search(r"(?<![a-z])(?:channel|kanal|ch) ?(\d+)(?=\)|[_ ](volt|ampl))", name.lower())
    return (
        within[1] if within else re.sub(r"^(channel|kanal|trace|segment|ch|c(?=\d))", "", name.lower().replace(" ", ""))
    )
