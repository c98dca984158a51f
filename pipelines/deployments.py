"""The deployments of one ``serve``: their names and schedule, and taking them over from an earlier one."""

import hashlib
import inspect
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, cast
from uuid import UUID
from zoneinfo import available_timezones

from filelock import FileLock, Timeout
from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.settings import get_current_settings
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from chirpproc import InputError
from chirpproc.units import parse_quantity

from .flows import parameter_sweep, process_lab_data

Schedule = CronSchedule | IntervalSchedule

POLL_SECONDS = 2
# Long enough for a `serve` on a busy machine to poll once.
_LISTEN_SECONDS = 4 * POLL_SECONDS


def prefix_of(name: str | None) -> str:
    """Return what stands before the names of an inbox's deployments and artifacts."""
    if name is not None and not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,39}", name):
        raise InputError(
            "--name", f"{name!r} cannot name a deployment", "Use up to 40 small letters, digits and dashes"
        )
    return f"{name}-" if name else ""


def schedules_of(cron: str | None, every: str | None, timezone: str | None) -> list[Schedule]:
    if cron is not None and every is not None:
        raise InputError("--cron and --every", "only one schedule can be set", "Leave one out")
    if timezone is not None and timezone not in available_timezones():
        raise InputError("--timezone", f"{timezone!r} is not a time zone", "Write it like Europe/Berlin")
    try:
        if cron is not None:
            return [CronSchedule(cron=cron, timezone=timezone)]
        if every is not None:
            if (seconds := parse_quantity(every, "time")) < 1:
                raise ValueError("the interval is under a second")
            return [IntervalSchedule(interval=timedelta(seconds=seconds))]
    except (ValueError, OverflowError) as error:
        flag, example = ("--cron", '"0 6 * * *"') if cron is not None else ("--every", "30s, 15min or 24h")
        raise InputError(flag, f"{cron or every!r} is not a schedule", f"Write it like {example}") from error
    return []


def deployments_of(
    prefix: str, parameters: dict[str, Any], schedules: Sequence[Schedule]
) -> tuple[RunnerDeployment, list[RunnerDeployment]]:
    """Return the scheduled deployment and the manual ones."""

    def deployment(
        flow: Flow[..., Any], name: str, schedules: Sequence[Schedule] = (), **more: Any
    ) -> RunnerDeployment:
        made = _for_the_ui(flow).to_deployment(
            prefix + name,
            parameters=parameters | more,
            schedules=list(schedules),
            # Prefect never frees the slot of a killed run. None also removes a limit that the database has.
            concurrency_limit=None,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        served = cast(RunnerDeployment, made)
        served.work_pool_name = served.work_queue_name = None  # set, so that those of an earlier deployment go
        return served

    manual = [deployment(process_lab_data, "manual"), deployment(parameter_sweep, "manual")]
    return deployment(process_lab_data, "scheduled", schedules, scheduled=True), manual


def _for_the_ui(flow: Flow[..., Any]) -> Flow[..., Any]:
    """Return a copy whose docstring is in Google's style, the only one from which Prefect explains parameters."""
    summary, _, sections = inspect.cleandoc(flow.__doc__ or "").partition("\n\n")
    entries = re.findall(r"^(\w+)\n((?: .*\n)+)", sections, re.MULTILINE)
    copy = flow.with_options(description=summary)
    copy.__doc__ = f"{summary}\n\nArgs:\n" + "".join(
        f"    {name}: {' '.join(text.split())}\n" for name, text in entries
    )
    return copy


@contextmanager
def claimed(deployments: Sequence[RunnerDeployment], address: str) -> Iterator[None]:
    """Hold the deployments' names on a server, and close the runs that an earlier ``serve`` left open.

    A lock decides between two that start together on one machine, and the server's record of polls between others.
    """
    names = [deployment.full_name for deployment in deployments]
    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    lock = FileLock(home / f"chirpproc-{hashlib.sha256(repr((address, names)).encode()).hexdigest()[:16]}.lock")
    with get_client(sync_client=True) as client:
        found = [deployment for name in names if (deployment := _read(client, name))]
        try:
            lock.acquire(timeout=0)
        except Timeout as error:
            raise _clash(names[0], found) from error
        if _are_served(client, found):
            raise _clash(names[0], found)
        _keep_intervals(deployments, found)
        _close_open_runs(client, [deployment.id for deployment in found])
    try:
        yield
    finally:
        lock.release()


def _read(client: SyncPrefectClient, name: str) -> DeploymentResponse | None:
    try:
        return client.read_deployment_by_name(name)
    except ObjectNotFound:
        return None


def _are_served(client: SyncPrefectClient, deployments: Sequence[DeploymentResponse]) -> bool:
    """One that was killed a moment ago still looks ready, so wait for another poll. A clean stop pauses them."""
    ready = [deployment for deployment in deployments if deployment.status == "READY"]
    if any(deployment.work_pool_name for deployment in ready):
        return True
    if all(deployment.paused for deployment in ready):
        return False
    for _ in range(_LISTEN_SECONDS):
        time.sleep(1)
        if client.read_deployment(ready[0].id).last_polled != ready[0].last_polled:
            return True
    return False


def _clash(name: str, found: Sequence[DeploymentResponse]) -> InputError:
    other = next((f"the work pool {one.work_pool_name}" for one in found if one.work_pool_name), "another `serve`")
    inbox = next((f", for {one.parameters['path']}" for one in found if "path" in one.parameters), "")
    cause = f"{other} already serves this deployment{inbox}"
    return InputError(name, cause, "Stop that one, or give this inbox deployments of its own with --name")


def _keep_intervals(deployments: Sequence[RunnerDeployment], found: Sequence[DeploymentResponse]) -> None:
    """Counted from each start, a long interval would never end on a machine that often restarts."""
    earlier = [entry.schedule for deployment in found for entry in deployment.schedules]
    for new in (entry.schedule for deployment in deployments for entry in deployment.schedules or ()):
        for old in earlier:
            if isinstance(new, IntervalSchedule) and isinstance(old, IntervalSchedule) and new.interval == old.interval:
                new.anchor_date = old.anchor_date


def _close_open_runs(client: SyncPrefectClient, deployments: list[UUID]) -> None:
    chosen = {"deployment_id": {"any_": deployments}, "state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}
    for run in client.read_flow_runs(flow_run_filter=FlowRunFilter.model_validate(chosen)) if deployments else ():
        message = "`serve` ended during this run. The next run does what is left"
        client.set_flow_run_state(run.id, Crashed(message=message), force=True)
