"""heatrig: from a lab's raw readings to a heat-transfer correlation."""

from typing import TYPE_CHECKING, Any

from reduce.messages import InputError, Message
from reduce.version import __version__

if TYPE_CHECKING:
    from reduce.api.fit import Fit
    from reduce.api.functions import fit, read, run
    from reduce.api.result import Result

__all__ = ["Fit", "InputError", "Message", "Result", "__version__", "fit", "read", "run"]


def __getattr__(name: str) -> Any:
    """Load the engine at its first use, so that `heatrig --help` need not load NumPy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from reduce.api import functions

    return getattr(functions, name)


def __dir__() -> list[str]:
    return __all__
