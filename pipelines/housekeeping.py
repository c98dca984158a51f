"""What a scheduled pass does on the Prefect server, so that the schedule neither piles up nor fills the database."""

from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.context import FlowRunContext
from prefect.exceptions import ObjectNotFound
from prefect.server.schemas.schedules import SCHEDULE_TYPES
from prefect.utilities.asyncutils import run_coro_as_sync
from pydantic import TypeAdapter

IDLE_TAG = "idle"
# Enough to see in the UI that the schedule is alive.
KEPT_IDLE_PASSES = 20

_OF_THE_SCHEDULE = {"tags": {"all_": ["auto-scheduled"]}, "state": {"type": {"any_": ["SCHEDULED"]}}}


def this_run() -> FlowRun:
    context = FlowRunContext.get()
    assert context is not None
    assert context.flow_run is not None
    return context.flow_run


def next_pass() -> Callable[[datetime], datetime | None] | None:
    """Return a function that gives the schedule's first start after a time, or None if this run has no schedule."""
    if (identity := this_run().deployment_id) is None:
        return None
    with get_client(sync_client=True) as client:
        written = [entry.schedule.model_dump(mode="json") for entry in client.read_deployment(identity).schedules]
    # Only the server's classes of schedule can work out their times.
    schedules = TypeAdapter(list[SCHEDULE_TYPES]).validate_python(written)

    def after(time: datetime) -> datetime | None:
        start = time + timedelta(seconds=1)
        firsts: list[Any] = [run_coro_as_sync(schedule.get_dates(1, start)) for schedule in schedules]
        return min((datetime.fromtimestamp(dates[0].timestamp(), UTC) for dates in firsts if dates), default=None)

    return after if schedules else None


def tidy_up(*, idle: bool) -> None:
    """Delete the passes that fell due before this one ended, and all but the latest idle ones."""
    run = this_run()
    if run.deployment_id is None:
        return
    _delete(run, _OF_THE_SCHEDULE | {"expected_start_time": {"before_": datetime.now(UTC)}})
    if idle:
        with get_client(sync_client=True) as client:
            client.update_flow_run(run.id, tags=[*run.tags, IDLE_TAG])
        _delete(run, {"tags": {"all_": [IDLE_TAG]}, "id": {"not_any_": [run.id]}}, keep=KEPT_IDLE_PASSES - 1)


def _delete(run: FlowRun, conditions: dict[str, Any], keep: int = 0) -> None:
    """Delete the runs of the same deployment that meet the conditions, apart from the latest."""
    chosen = FlowRunFilter.model_validate(conditions | {"deployment_id": {"any_": [run.deployment_id]}})
    with get_client(sync_client=True) as client:
        while runs := client.read_flow_runs(
            flow_run_filter=chosen, sort=FlowRunSort.EXPECTED_START_TIME_DESC, offset=keep
        ):
            for one in runs:
                with suppress(ObjectNotFound):  # another pass of a work pool was quicker
                    client.delete_flow_run(one.id)
