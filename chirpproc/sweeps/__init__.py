"""What ``kind: sweep`` can vary. Each model is a module with a ``MODEL``, and a line in ``MODELS``."""

from importlib import import_module
from typing import Any

from .model import Figure, Model

__all__ = ["MODELS", "Figure", "Model", "sweep_model"]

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
    """Return a model. It is imported on first use, so that no sweep pays for another's libraries."""
    model: Model[Any, Any] = import_module(f"{__name__}.{MODELS[name]}").MODEL
    return model
