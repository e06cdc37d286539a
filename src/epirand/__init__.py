"""Epidemic models with random parameters.

The names in ``__all__`` are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"
__all__ = [
    "EpirandError",
    "EpirandWarning",
    "Expansion",
    "Model",
    "expand",
    "load_model",
    "sensitivity",
    "simulate",
]

if TYPE_CHECKING:
    from epirand.api import (
        EpirandError,
        EpirandWarning,
        Expansion,
        Model,
        expand,
        load_model,
        sensitivity,
        simulate,
    )


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a workflow job loads only what its stage needs.
    if name in __all__:
        return getattr(import_module("epirand.api"), name)
    raise AttributeError(f"module 'epirand' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
