"""What a kind says of its variables, so that the interactive view shows the right ones first and together."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Exploration:
    """Hints for the interactive view, which shows every variable without them. Names that a report lacks are skipped.

    The ``leading`` variables are listed first, and are the last to be thinned. ``overlays`` are drawn with a variable,
    as a limit is with a level, and its ``uncertainties`` in dB (the first that it has) are read beside its values.
    ``chosen`` names, for a dimension, the attribute with the index that is shown first.
    """

    leading: tuple[str, ...] = ()
    overlays: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    uncertainties: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)
