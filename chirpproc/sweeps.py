"""The models that ``kind: sweep`` can vary."""

from .kinds.sweep.models import MODELS, sweep_model
from .kinds.sweep.models.model import Figure, Model

__all__ = ["MODELS", "Figure", "Model", "sweep_model"]
