"""A cable in a manifest."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from .fields import (
    Conductivity,
    FileName,
    Frequency,
    FrequencyUnit,
    Impedance,
    Length,
    LossPerLength,
    Section,
    as_list,
    check_keys,
)

_FORMS = {
    "file": (set(), {"frequency_unit"}),
    "magnitude": (set(), {"phase", "frequency_unit"}),
    "loss": ({"length"}, set()),
    "inner_radius": ({"length", "conductivity"}, {"outer_radius", "impedance", "loss_tangent", "permittivity"}),
}


class CableKeys(Section):
    """A cable given by datasheet ``loss`` figures, or by its geometry."""

    length: Length | None = None
    loss: Annotated[dict[Frequency, LossPerLength], Field(min_length=1)] | None = None
    inner_radius: Length | None = None
    outer_radius: Length | None = None
    conductivity: Conductivity | None = None
    impedance: Impedance | None = None
    loss_tangent: Annotated[float, Field(ge=0, lt=1)] | None = None
    permittivity: Annotated[float, Field(ge=1)] | None = None


class CableEntry(CableKeys):
    """A cable given by those keys, by a ``file`` of its S21, or by that S21's ``magnitude`` and ``phase``."""

    file: FileName | None = None
    magnitude: FileName | None = None
    phase: FileName | None = None
    frequency_unit: FrequencyUnit | None = None

    @property
    def names(self) -> list[str]:
        return [name for name in (self.file, self.magnitude, self.phase) if name]

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key, value in self if value is not None}
        form = next((key for key in _FORMS if key in given), None)
        if form is None:
            raise ValueError(
                "give `file`, or `magnitude` and `phase`, or `length` and `loss`, "
                "or `length`, `inner_radius` and `conductivity`"
            )
        needed, optional = _FORMS[form]
        check_keys(self, f"a cable given by `{form}`", needed, optional | {form})
        if (self.loss_tangent is None) != (self.permittivity is None):
            raise ValueError("dielectric loss needs both `loss_tangent` and `permittivity`")
        if self.outer_radius and self.inner_radius and self.outer_radius <= self.inner_radius:
            raise ValueError("`outer_radius` must be larger than `inner_radius`")
        return self


Cables = Annotated[tuple[CableEntry, ...], BeforeValidator(lambda cables: as_list(cables or []))]
