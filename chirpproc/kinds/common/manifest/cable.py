"""A cable in a manifest."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from .fields import Conductivity, FileName, Frequency, Impedance, Length, LossPerLength, Section, as_list, check_keys

_FORMS = {
    "file": (set(), set()),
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
    """A cable given by those keys, or by a Touchstone ``file``."""

    file: FileName | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key, value in self if value is not None}
        form = next((key for key in _FORMS if key in given), None)
        if form is None:
            raise ValueError("give `file`, or `length` and `loss`, or `length`, `inner_radius` and `conductivity`")
        needed, optional = _FORMS[form]
        check_keys(self, f"a cable given by `{form}`", needed, optional | {form})
        if (self.loss_tangent is None) != (self.permittivity is None):
            raise ValueError("dielectric loss needs both `loss_tangent` and `permittivity`")
        if self.outer_radius and self.inner_radius and self.outer_radius <= self.inner_radius:
            raise ValueError("`outer_radius` must be larger than `inner_radius`")
        return self


Cables = Annotated[tuple[CableEntry, ...], BeforeValidator(lambda cables: as_list(cables or []))]
