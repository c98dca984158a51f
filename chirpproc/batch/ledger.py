"""What an output folder remembers between runs.

It spares a pass the reading of manifests, inputs and reports, and it keeps the errors for the index. The reports
remain the authority: without the ledger, or with one of another version, a pass is slower and announces all again.
A field that is added has a default, so that the format stays 1.
"""

import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from chirpproc.errors import InputError
from chirpproc.kinds.common.names import composed, names_in
from chirpproc.kinds.common.netcdf import read_attributes
from chirpproc.reports import warnings_of
from chirpproc.reports.headline import headline_of, identification_of

from .fingerprints import digest, signature, status_part
from .folder import STATE, store
from .outcome import Outcome, SetupError, State, retrying


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class Fingerprint(_Stored):
    """How a measurement's files looked, before they were read.

    ``context`` is a digest of the program's version and the site's defaults, and ``settings`` one of the resolved
    manifest. ``manifest`` and ``inputs`` are signatures. ``folders`` has a digest of the names in each folder where a
    pattern could match a new file, or is None if those folders cannot be told.
    """

    context: str = ""
    settings: str = ""
    manifest: str = ""
    inputs: dict[str, str] = {}
    folders: dict[str, str] | None = None
    trusted: bool = False


class LedgerEntry(_Stored):
    """A measurement's last outcome.

    ``report`` names the last report it had, and ``outputs`` signs that one's files while it is current. ``inbox`` is
    the folder in which it was found, and ``missing_since`` the time (s since 1970) at which it was first not found.
    """

    name: str
    state: State
    message: str = ""
    lasting: bool = False
    fingerprint: Fingerprint = Field(default=Fingerprint(), alias="sight")  # its name in format 1
    report: str | None = None
    outputs: str = ""
    announced: str = ""
    inbox: str = ""
    missing_since: float | None = None


class Summary(_Stored):
    """What the index shows of a report file."""

    signature: str
    title: str
    kind: str
    verdict: str
    summary: str
    warnings: tuple[str, ...]
    least_margin: float | None
    date_created: str
    manifest_path: str
    headline: dict[str, str] = {}
    identification: dict[str, str] = {}


class _Contents(_Stored):
    version: Literal[1] = 1
    entries: dict[str, LedgerEntry] = {}
    reports: dict[str, Summary] = {}


def least_margin(attributes: Mapping[str, Any]) -> float | None:
    """Return a report's least margin in dB, if it has one."""
    margin = float(attributes.get("least_margin", math.nan))
    return margin if math.isfinite(margin) else None


def key_of(manifest: Path) -> str:
    """Return a manifest's one name. A link to a manifest stays a link, as its inputs are sought beside it."""
    return str(manifest.parent.resolve() / manifest.name)


class Ledger:
    """The ``entries`` by manifest, and a summary of each report in the folder."""

    def __init__(self, out: Path) -> None:
        self.out = out
        self._file = out / STATE / "ledger.json"
        try:
            contents = _Contents.model_validate(json.loads(retrying(self._file.read_bytes)))
        except (FileNotFoundError, ValueError):
            contents = _Contents()
        except OSError as error:  # to go on without it would erase it
            cause = f"it cannot be read ({error.strerror})"
            raise SetupError(
                self._file, cause, "Close the program that has it open, or check its permissions"
            ) from error
        self.entries, self._reports = contents.entries, contents.reports

    def outputs(self, name: str) -> str:
        return f"{signature(f'{self.out}/{name}.nc')}, {signature(f'{self.out}/{name}.html')}"

    def summary(self, name: str) -> Summary | None:
        """Return the summary of ``<name>.nc``, or None if that is not a report."""
        now = signature(f"{self.out}/{name}.nc")
        if name not in self._reports or self._reports[name].signature != now:
            try:
                found = read_attributes(self.out / f"{name}.nc")
                found |= {
                    "signature": now,
                    "warnings": warnings_of(found),
                    "least_margin": least_margin(found),
                    "headline": headline_of(found),
                    "identification": identification_of(found),
                }
                self._reports[name] = Summary.model_validate(found)
            except (InputError, KeyError, ValueError):
                self._reports.pop(name, None)
        return self._reports.get(name)

    def summaries(self) -> dict[str, Summary]:
        self._reports = {name: summary for name in self._stems() if (summary := self.summary(name))}
        return self._reports

    def amend(self, key: str, **changes: object) -> None:
        self.entries[key] = self.entries[key].model_copy(update=changes)

    def superseded(self) -> dict[str, str]:
        """Return, for each report that no measurement has as its current one, the key of the entry that had it last.

        That measurement has since broken, changed, been renamed or been deleted.
        """
        current = {composed(entry.name) for entry in self.entries.values() if entry.outputs and not entry.missing_since}
        stems = (stem for stem in self._stems() if composed(stem) not in current)
        left = {stem: report for stem in stems if (report := self.summary(stem))}
        if not left:
            return {}
        # Where several have a claim, one that is still there comes last and wins.
        keys = sorted(self.entries, key=lambda key: not self.entries[key].missing_since)
        by_report = {composed(self.entries[key].report or ""): key for key in keys}
        by_path = {os.path.realpath(key) if os.path.islink(key) else key: key for key in keys}  # noqa: PTH114
        found = {}
        for stem, report in left.items():
            claims = filter(None, (by_path.get(report.manifest_path), by_report.get(composed(stem))))
            if key := min(claims, key=lambda key: bool(self.entries[key].missing_since), default=None):
                found[stem] = key
        return found

    def is_known(self, key: str, outcome: Outcome, fingerprint: Fingerprint) -> bool:
        """Say whether this very report, or this error of these very files, has been announced."""
        if outcome.state in ("written", "waiting") or key not in self.entries:
            return False
        return self.entries[key].announced == self._identity(outcome, fingerprint)

    def record(
        self, key: str, outcome: Outcome, fingerprint: Fingerprint | None = None, *, announced: bool = False
    ) -> None:
        fingerprint = fingerprint or Fingerprint()
        last = self.entries.get(key) or LedgerEntry(name=outcome.name, state=outcome.state)
        self.entries[key] = LedgerEntry(
            name=outcome.name,
            state="current" if outcome.has_report else outcome.state,
            message="" if outcome.has_report else outcome.message,
            lasting=outcome.lasting,
            sight=fingerprint,
            report=outcome.name if outcome.has_report else last.report,
            outputs=self.outputs(outcome.name) if outcome.has_report else "",
            announced=self._identity(outcome, fingerprint)
            if announced and outcome.state != "waiting"
            else last.announced,
            inbox=last.inbox,
        )

    def save(self) -> None:
        contents = _Contents(entries=self.entries, reports=self._reports)
        # The json module escapes the file names that are not valid Unicode, where pydantic would refuse them.
        store(self._file, json.dumps(contents.model_dump(by_alias=True)).encode())

    def _stems(self) -> list[str]:
        return [name.removesuffix(".nc") for name in names_in(self.out) if name.endswith(".nc")]

    def _identity(self, outcome: Outcome, fingerprint: Fingerprint) -> str:
        if outcome.has_report and (summary := self.summary(outcome.name)):
            return digest(summary.date_created, summary.summary)
        # Left out: the message's start, which spells the manifest's path as the run was given it.
        signatures = map(status_part, (fingerprint.manifest, *fingerprint.inputs.values()))
        return digest(outcome.message.partition(": ")[2], *signatures)
