"""The site file: a lab's folders, schedule and defaults."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationError

from ..errors import InputError
from ..manifests.document import read_document
from ..manifests.fields import FileName, Section, reads
from ..manifests.messages import explain
from .defaults import Defaults


class Site(Section):
    """The settings of a site file. Each but ``settle`` and ``defaults`` is also a flag of the command, which wins."""

    inbox: FileName | None = None
    out: FileName | None = None
    cron: str | None = None
    every: str | None = None
    timezone: str | None = None
    settle: Annotated[float, Field(ge=0, le=3600), reads("time")] = 10.0
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=1, le=65535)] = 4200
    workers: Annotated[int, Field(ge=1)] | None = None
    scheduler: str | None = None
    defaults: dict[str, dict[str, Any] | None] | None = None

    def cluster(self, workers: int | None, scheduler: str | None) -> tuple[int | None, str | None]:
        """Return the workers and scheduler that were asked for, or the site's if neither was."""
        return (workers, scheduler) if workers or scheduler else (self.workers, self.scheduler)


def load_site(path: Path | str | None) -> tuple[Site, Defaults]:
    """Return a site file's settings and defaults, or the built-in ones. Its paths start at its own folder."""
    if path is None:
        return Site(), Defaults()
    path = Path(path)
    document = read_document(path) or {}
    if not isinstance(document, dict):
        raise InputError(path, "this is not a site file", "Write one setting a line, such as `every: 15min`")
    try:
        site = Site.model_validate(document)
    except ValidationError as error:
        raise InputError(path, explain(path, error, Site).cause, "Correct the site file") from error
    folders = {
        key: str((path.resolve().parent / Path(value).expanduser()).resolve())
        for key, value in (("inbox", site.inbox), ("out", site.out))
        if value
    }
    by_kind = {kind: keys or {} for kind, keys in (site.defaults or {}).items()}
    return site.model_copy(update=folders), Defaults.checked(by_kind, path)
