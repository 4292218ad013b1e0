"""The nominal settings of a measured quantity, such as the speeds of a fan, found from its values."""

from itertools import pairwise

import numpy as np

from reduce.graph.tree import Array

# In the logarithm.
_WIDEST = 0.15  # how far the runs at one setting may lie apart
_NO_GAP = 0.01  # how far runs lie apart in any case, even if their readings are rounded to one value


def clusters(ordered: Array, most: int) -> Array | None:
    """The first value of each cluster, or None if the sorted values do not fall into 2 to `most` of them.

    A cluster has two values or more, and is narrower than every gap. The clearest division is taken.
    """
    if ordered[0] <= 0:
        return None
    logs = np.log(ordered)
    gaps = np.diff(logs)
    widest, best, clearest = np.argsort(-gaps, kind="stable"), None, 0.0
    for count in range(1, min(most, len(logs) // 2)):
        cuts = [0, *np.sort(widest[:count] + 1).tolist(), len(logs)]
        width = max(logs[end - 1] - logs[start] for start, end in pairwise(cuts))
        gap = gaps[widest[count - 1]]
        clarity = gap / max(width, _NO_GAP)
        if width < min(gap, _WIDEST) and np.diff(cuts).min() > 1 and clarity > clearest:
            best, clearest = ordered[cuts[:-1]], clarity
    return best
