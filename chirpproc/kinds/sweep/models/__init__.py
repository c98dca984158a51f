"""What ``kind: sweep`` can vary. Each model is a module with a ``MODEL``, and is named here."""

from typing import Any

from .model import Model

MODELS = {
    "reflector": "reflector",
    "lens": "lens",
    "cable": "cable",
    "chirp": "chirp",
    "aperture": "aperture",
    "phased-array": "phased_array",
    "measurement": "measurement",
}


def sweep_model(name: str) -> Model[Any, Any]:
    """Return a model. It is imported on first use, so that no sweep pays for another's libraries.

    Parameters
    ----------
    name
        One of ``MODELS``.

    Returns
    -------
    Model
        Its keys, metrics and function.

    Raises
    ------
    KeyError
        If there is no such model.
    """
    match MODELS[name]:
        case "reflector":
            from . import reflector

            return reflector.MODEL
        case "lens":
            from . import lens

            return lens.MODEL
        case "cable":
            from . import cable

            return cable.MODEL
        case "chirp":
            from . import chirp

            return chirp.MODEL
        case "aperture":
            from . import aperture

            return aperture.MODEL
        case "phased_array":
            from . import phased_array

            return phased_array.MODEL
        case "measurement":
            from . import measurement

            return measurement.MODEL
    raise KeyError(name)
