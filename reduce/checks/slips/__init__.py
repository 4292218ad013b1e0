"""The search for slips: put another value in, work the series out again, and see whether it comes right.

`slip` has what may have gone wrong, and `columns` finds the cells to try. The evidence is either the
`trends` of the other runs, or the `spans` in which a rig's results must lie.
"""

from reduce.checks.slips.search import odd_cells

__all__ = ["odd_cells"]
