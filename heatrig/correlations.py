"""The published correlations as functions, and `CORRELATIONS`, which has each one's source and range."""

from reduce.physics.correlations import *  # noqa: F403
from reduce.physics.correlations import __all__ as __all__
