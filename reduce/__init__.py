"""heatrig: from a lab's raw readings to a heat-transfer correlation."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from reduce.errors import InputError
from reduce.version import __version__

if TYPE_CHECKING:
    from reduce.result import Result

__all__ = ["InputError", "__version__", "run"]


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    data: Any = None,
    *,
    monte_carlo: int | None = None,
    seed: int = 0,
) -> "Result":
    """Reduce a study: a TOML file, a folder with a study.toml, or a dict of the same keys.

    `data`, a DataFrame or a path, stands in for `data.file`. Nothing is written or printed: see the
    result's `write` and `warnings`. Input that cannot be used raises InputError.

    `monte_carlo` is a number of trials, drawn from `seed`; the result's `monte_carlo` has the outcome.
    """
    from reduce.montecarlo.settings import checked
    from reduce.pipeline import run_study  # so that `heatrig --help` need not load NumPy

    settings = checked(monte_carlo, seed, ("monte_carlo", "seed"))
    result = run_study(study, data)
    if settings:
        from reduce.montecarlo.campaign import add_monte_carlo

        add_monte_carlo(result, *settings)
    return result
