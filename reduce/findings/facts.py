"""The kinds of finding. Each is frozen data in SI, and holds no sentence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from reduce.uncertainty.sources import Source


@dataclass(frozen=True)
class Interval:
    """A value and its 95 % interval, which has no width if no error is known."""

    value: float
    low95: float
    high95: float

    @classmethod
    def about(cls, value: float, U95: float) -> "Interval":
        """Make the interval value ± U95."""
        return cls(float(value), float(value - U95), float(value + U95))

    @property
    def U95(self) -> float:
        """Half the width."""
        return (self.high95 - self.low95) / 2

    def side_of(self, level: float) -> int:
        """Give 1 if all of it lies above `level`, -1 if below, and 0 if it holds it or has no width."""
        if not self.U95 > 0:
            return 0
        return 1 if self.low95 > level else -1 if self.high95 < level else 0


@dataclass(frozen=True, kw_only=True)
class Finding:
    """Something that the runs show of the quantity `y`, or in a comparison of its ratio to the reference.

    about    whether `subject` names a series, a fit or a comparison
    partial  its intervals lack the error of a measured input
    """

    about: Literal["series", "fit", "comparison"]
    subject: str
    y: str
    partial: bool = False

    @property
    def kind(self) -> str:
        """The name of its class, such as "Trend"."""
        return type(self).__name__


@dataclass(frozen=True, kw_only=True)
class Spread(Finding):
    """The range of a result over the runs, its typical uncertainty, and where most of that comes from.

    U95           the median over the runs
    relative_U95  the same as a fraction of the result; None for a temperature, or a result that changes sign
    share         the fraction of the variance that `source`, the largest, has on average
    """

    lowest: Interval
    highest: Interval
    U95: float
    relative_U95: float | None
    source: Source | None
    share: float


@dataclass(frozen=True, kw_only=True)
class Trend(Finding):
    """How y changes over the `span` of x: from `first` to `last`, with the other variables held.

    direction  "uneven" if y changes on the way, though neither a steady trend nor an optimum is established
    exponent   that of x, if a power law was fitted
    swing      the greatest y over the least, among the values of x that were run; of a fit only
    """

    x: str
    direction: Literal["rises", "falls", "unresolved", "uneven"]
    span: tuple[float, float]
    first: Interval
    last: Interval
    exponent: Interval | None = None
    swing: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Optimum(Finding):
    """A highest or lowest y inside the range of the setting x.

    fitted      the form itself turns; otherwise the turn is in its residuals
    best_tried  the best of the values of x at which runs were made
    gains       y there over y at each end of the `span` of x, less 1
    """

    x: str
    extreme: Literal["greatest", "least"]
    at: Interval
    fitted: bool
    best_tried: float
    span: tuple[float, float]
    gains: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class PublishedExponent(Finding):
    """The fitted exponent of the flow x beside those that correlations, by name, show over the same range.

    It "agrees" if its interval reaches their span, and is "far" beyond it if sound rigs do not differ so.
    `modified` says that the runs have an insert, a packing or neighbours, which the correlations lack.
    """

    x: str
    exponent: Interval
    published: Mapping[str, float]
    verdict: Literal["agrees", "above", "below", "far_above", "far_below"]
    modified: bool = False


@dataclass(frozen=True, kw_only=True)
class Verdict(Finding):
    """Whether a series bears out a published correlation or another quantity.

    verdict         "agrees" within the uncertainty; "close", within the `allowance`; "differs"; or
                    "undecided", if the uncertainty is unknown or too wide to tell
    ratio           the mean of y over the reference
    mean_deviation  the mean of |ratio - 1|
    allowance       the accuracy that such a correlation is credited with; 0 for another quantity
    agreeing        the points whose own interval holds the reference
    beyond          the points outside the range of the correlation
    diameters       L/D of a tube that is too short for a correlation of developed flow; otherwise None
    apart           the settings and the mean ratio of the lowest and the highest configuration, if their
                    intervals do not meet
    """

    series: str
    verdict: Literal["agrees", "close", "differs", "undecided"]
    ratio: Interval
    mean_deviation: float
    allowance: float
    points: int
    agreeing: int
    beyond: int
    diameters: float | None = None
    apart: tuple[tuple[Mapping[str, object], Interval], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Crossing(Finding):
    """A ratio to a baseline that is clearly below 1 at one end of the range of x, and above at the other."""

    x: str
    at: Interval
    gain_above: bool


@dataclass(frozen=True, kw_only=True)
class Gain(Finding):
    """Whether the best configuration beats the baseline.

    verdict          "unclaimed" if it gains less than `remounting`, the fraction that it would take
    ratio            its mean, with an interval that allows for its having been picked, and for remounting
    series           the series that it belongs to
    settings         the settings that it shares with every configuration that cannot be told from it
    rivals           the number of those configurations, out of all the `configurations`
    lowest, highest  the ratios of single points, of which `below` are under 1
    """

    verdict: Literal["gain", "loss", "unclaimed", "unresolved"]
    ratio: Interval
    series: str
    settings: Mapping[str, object]
    rivals: int
    configurations: int
    lowest: Interval
    highest: Interval
    below: int
    points: int
    remounting: float = 0.0


@dataclass(frozen=True, kw_only=True)
class PumpingPower(Finding):
    """The gain at equal pumping power, (Nu/Nu_0)/(f/f_0)^(1/3), after Webb and Eckert (1972).

    above, below  the runs whose interval lies wholly above 1, and wholly below
    best_run      the series and the index of the run with the `highest` factor
    """

    verdict: Literal["gain", "loss", "mixed", "unresolved"]
    lowest: Interval
    highest: Interval
    above: int
    below: int
    points: int
    best_run: tuple[str, int]


@dataclass(frozen=True, kw_only=True)
class Losses(Finding):
    """The least and the greatest fraction of the heater's power, y, that was lost."""

    lowest: float
    highest: float


@dataclass(frozen=True, kw_only=True)
class HeatBalance(Finding):
    """The greatest heat imbalance, as a fraction, and the runs in which it is zero within its uncertainty."""

    greatest: float
    closing: int
    runs: int


@dataclass(frozen=True, kw_only=True)
class LocalExtremes(Finding):
    """The positions x at which a local result is highest and lowest. Either is None unless all runs agree."""

    x: str
    highest_at: float | None
    lowest_at: float | None
