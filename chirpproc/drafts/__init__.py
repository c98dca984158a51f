"""A first manifest for a folder of raw files."""

import re
from dataclasses import dataclass
from pathlib import Path

from chirpproc.errors import InputError
from chirpproc.kinds import KINDS
from chirpproc.kinds.common.drafting import Draft, Line, Question, Seen
from chirpproc.kinds.common.manifest.document import is_manifest_name
from chirpproc.kinds.common.manifest.fields import UNFILLED, check_name

from .contents import look_at
from .writing import Ask, Writer, comment

__all__ = ["Drafted", "Question", "draft_manifest"]

_FILE_NAME = "measurement.yaml"
_MOST_LISTED = 30
_IDENTIFICATION = {"item": "what was measured", "serial_number": "its number", "operator": "who", "date": "2024-01-31"}


@dataclass(frozen=True)
class Drafted:
    """A manifest that was just written.

    Parameters
    ----------
    path
        The file.
    kind
        Its kind.
    marked
        The keys that are still to be filled in.
    unused
        Why each of the folder's other files is not in it, by name.
    """

    path: Path
    kind: str
    marked: list[str]
    unused: dict[str, str]


def draft_manifest(folder: Path | str, *, kind: str | None = None, ask: Ask | None = None) -> Drafted:
    """Write a commented ``measurement.yaml`` for the files of a folder.

    Each value that is inferred has its reason beside it. What no file can tell is asked, or marked ``FILL IN``.

    Parameters
    ----------
    folder
        The folder of one measurement.
    kind
        ``antenna`` or ``emission``; by default the one that the files suggest.
    ask
        Called with a key and its question. It returns the answer, or None to leave the key marked.

    Returns
    -------
    Drafted
        The file, and what is left to do.

    Raises
    ------
    InputError
        If the folder has a manifest already or holds no measurement. Nothing is ever replaced.
    """
    folder = Path(folder)
    files, unused = _contents(folder)
    kind, draft = _best_draft(folder, files, unused, kind)
    unused |= {file.name: f"no place was found for this {file.holds}" for file in files if file.name not in draft.uses}
    identification = tuple(Line(*item) for item in _IDENTIFICATION.items())
    lines = (
        Line("kind", kind),
        Line("name", _report_name(folder), "of the report's files"),
        *draft.lines,
        Line("identification", identification, "for a page that is to be signed", likely=False),
    )
    writer = Writer(ask)
    text = list(writer.lines(lines))
    to_do = f" Replace each value that is marked {UNFILLED}." if writer.marked else ""
    text[:0] = comment(
        f"Drafted by `chirpproc new`. Check what it inferred: the reasons stand beside the values.{to_do}"
    )
    if unused:
        text += ["", *comment("Left out:")]
        for name, reason in sorted(unused.items())[:_MOST_LISTED]:
            text += comment(f"- {name}: {reason}")
        text += comment(f"- and {len(unused) - _MOST_LISTED} more") if len(unused) > _MOST_LISTED else []
    path = folder / _FILE_NAME
    try:
        with path.open("x", encoding="utf-8", errors="backslashreplace") as file:
            file.write("\n".join(text) + "\n")
    except OSError as error:
        cause = f"the manifest cannot be written ({error.strerror})"
        raise InputError(path, cause, "Work on a copy of the folder that you can write to") from error
    return Drafted(path, kind, writer.marked, unused)


def _contents(folder: Path) -> tuple[list[Seen], dict[str, str]]:
    """Return the files that can be read, and why the others cannot."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        cause = f"this is no folder that can be read ({error.strerror})"
        raise InputError(folder, cause, "Name the folder that holds a measurement's files") from error
    for path in paths:
        if is_manifest_name(path.name) and path.stem.lower() == Path(_FILE_NAME).stem:
            raise InputError(
                path, "the folder has a manifest already, which is left as it is", "Edit it, or move it away"
            )
    files, unused = [], {}
    for path in paths:
        if path.name.endswith(".sigmf-data") and path.with_suffix(".sigmf-meta") in paths:
            continue
        if not path.is_file():
            unused[path.name] = "folders within are not looked into"
            continue
        try:
            files.append(look_at(path))
        except InputError as error:
            unused[path.name] = error.cause
    return files, unused


def _best_draft(folder: Path, files: list[Seen], unread: dict[str, str], kind: str | None) -> tuple[str, Draft]:
    drafting = {name: one.drafting for name, one in KINDS.items() if one.drafting}
    if kind is not None and kind not in drafting:
        raise InputError(folder, f"no manifest of the kind {kind!r} is drafted", f"Choose among {', '.join(drafting)}")
    drafts = {
        name: draft for name, module in drafting.items() if kind in (None, name) and (draft := module().draft(files))
    }
    if not drafts:
        reasons = "".join(f"; {name}: {reason}" for name, reason in list(unread.items())[:3])
        cause = f"no measurement{f' of the kind `{kind}`' if kind else ''} was found among its files{reasons}"
        raise InputError(
            folder, cause, "Name the folder that holds the instrument's files, and try `chirpproc inspect`"
        )
    # Among equals the later kind wins: one sweep beside one trace is a radar's cable sooner than an antenna.
    return max(reversed(drafts.items()), key=lambda item: item[1].evidence)


def _report_name(folder: Path) -> str:
    try:
        return check_name(re.sub(r"[^\w.+ -]+", "-", folder.resolve().name).strip(". "))
    except ValueError:
        return "measurement"
