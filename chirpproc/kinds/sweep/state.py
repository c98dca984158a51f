"""Finished batches on disk, so that an interrupted sweep resumes.

A batch is the file ``<state>/sweep-<key>/<start>-<stop>.npz``, with the arrays ``format``, ``batch`` (start and stop),
``values`` and ``messages`` (UTF-8 JSON). The key is a hash of the program's version, the manifest and its inputs.
"""

import hashlib
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from chirpproc import __version__
from chirpproc.errors import InputError
from chirpproc.kinds.common.files import replacing
from chirpproc.readers.common.files import sha256

from .manifest import SweepManifest
from .points import Result

STATE_FORMAT = 1


class Store:
    """The batches of one sweep."""

    def __init__(self, state: Path, manifest: SweepManifest) -> None:
        hashes = {name: sha256(manifest.locate(name)) for name in manifest.input_files()}
        # What only labels the result, or picks its best point, can change without loss.
        content = manifest.model_dump(mode="json", include={"model", "fixed", "grid", "figures"})
        key = hashlib.sha256(json.dumps([STATE_FORMAT, __version__, content, hashes]).encode()).hexdigest()
        self._folder = state / f"sweep-{key[:24]}"
        self._points, self._metrics = manifest.points, len(manifest.figures or ())

    def results(self) -> Iterator[Result]:
        """Yield what is stored. A damaged file, or one of another format, is passed over and its points done again."""
        for path in sorted(self._folder.glob("*.npz")):
            try:
                with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
                    if stored["format"] != STATE_FORMAT:
                        continue
                    failures, warnings = json.loads(stored["messages"].tobytes())
                    result = Result(range(*stored["batch"].tolist()), stored["values"], failures, warnings)
            except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
                continue
            inside = 0 <= result.batch.start < result.batch.stop <= self._points
            if inside and result.values.shape == (len(result.batch), self._metrics):
                yield result

    def keep(self, result: Result) -> None:
        batch = result.batch
        messages = np.frombuffer(json.dumps([result.failures, result.warnings]).encode(), np.uint8)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(self._folder / f"{batch.start}-{batch.stop}.npz") as draft, draft.open("wb") as file:
                np.savez(
                    file, format=STATE_FORMAT, batch=[batch.start, batch.stop], values=result.values, messages=messages
                )
        except OSError as error:
            cause = f"the sweep's finished points cannot be kept here ({error.strerror})"
            raise InputError(self._folder, cause, "Check the folder's permissions and free space") from error
