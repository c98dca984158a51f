"""What was measured, when, by whom and for whom."""

import re
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from .fields import Section

# For each key, the report's attribute that holds it and its label on a page. `institution` is CF's name.
FIELDS = {
    "item": ("item", "Item"),
    "serial_number": ("serial_number", "Serial number"),
    "customer": ("customer", "Customer"),
    "laboratory": ("institution", "Laboratory"),
    "operator": ("operator", "Operator"),
    "date": ("date_measured", "Date of measurement"),
    "equipment": ("equipment", "Equipment"),
    "conditions": ("conditions", "Conditions"),
}
# Half a printed page.
_LONGEST = 2000


def _as_text(value: Any, separator: str = "; ") -> Any:
    """Join a list, or a mapping such as ``{temperature: 23 C}``, into one text."""
    if isinstance(value, dict):
        parts = [str(key) if item is None else f"{key}: {_as_text(item, ', ')}" for key, item in value.items()]
        return separator.join(parts)
    if isinstance(value, list | tuple):
        return separator.join(str(_as_text(item, ", ")) for item in value if item is not None)
    # The netCDF library ends a text at a null character.
    return str(value).replace("\0", " ").strip()


def _as_date(value: Any) -> str:
    """Accept only the year first: 03/04 is March in one lab and April in the next."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    try:
        if re.match(r"\d{4}-\d\d-\d\d($|[T ]\d\d:\d\d)", text) and datetime.fromisoformat(text):
            return text
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a date with the year first; write it like 2026-03-14 or 2026-03-14 09:30")


_Text = Annotated[
    str,
    Field(max_length=_LONGEST),
    BeforeValidator(_as_text, json_schema_input_type=str | float | list[Any] | dict[str, Any]),
]


class Identification(Section):
    """The fields that identify a measurement. All are optional text, and none changes a result."""

    item: _Text | None = None
    serial_number: _Text | None = None
    customer: _Text | None = None
    laboratory: _Text | None = None
    operator: _Text | None = None
    date: Annotated[str, BeforeValidator(_as_date)] | None = None
    equipment: _Text | None = None
    conditions: _Text | None = None

    def attributes(self) -> dict[str, str]:
        """Return the fields that are given, under the names of the report's attributes."""
        return {FIELDS[key][0]: value for key, value in self if value}
