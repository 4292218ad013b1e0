"""Corrections for the change of a fluid's properties between the stream and the wall."""

from reduce.physics.constants import Values


def wall_corrected(Nu: Values, stream: Values | None, wall: Values | None, exponent: float) -> Values:
    """Nu (stream / wall)^exponent, or Nu itself without the wall's value."""
    if stream is None or wall is None:
        return Nu
    return Nu * (stream / wall) ** exponent
