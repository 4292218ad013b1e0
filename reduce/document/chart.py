"""What a figure shows, in display units and with no drawing library.

The report's figures, the app's plots and `fit.plot` are all made from this one description.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property

import numpy as np

from reduce.document.language import Language
from reduce.document.model import Rich
from reduce.graph.tree import Array

RunName = tuple[str, str]  # the series, and the run's label
# From Okabe and Ito's palette for colour-blind readers. Shape and dashes carry the same in greyscale.
_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_GREYS = ("#000000", "#000000", "#666666", "#666666")


def colour_of(style: int, colour: bool = True) -> str:
    """The colour of the points and lines of a `style`."""
    palette = _COLOURS if colour else _GREYS
    return palette[style % len(palette)]


@dataclass(frozen=True)
class HouseStyle:
    """The look of the figures. `size` is that of the labels in points, and `width` is in inches."""

    font: str = ""
    size: float = 9
    width: float | None = None
    colour: bool = True
    comma: bool = False


@dataclass(frozen=True)
class Axis:
    """An axis. `ticks` fixes the ticks of a quantity with few values, and `names` labels them."""

    label: Rich
    unit: str = ""
    log: bool = False
    ticks: Sequence[float] = ()
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Dots:
    """Points with their 95 % error bars. `runs` says which run each one is, if they are runs.

    If they are `joined`, a line runs through them in the order of x.
    """

    x: Array
    y: Array
    dx: Array
    dy: Array
    runs: Sequence[RunName] = ()
    label: Rich = ""
    style: int = 0
    joined: bool = False


@dataclass(frozen=True)
class Curve:
    """A line in the colour of the dots that have the same `style`; or crosses, if not `joined`.

    `band` is the 95 % interval of a fitted curve, and `new_run` the range of a new run about it.
    """

    x: Array
    y: Array
    label: Rich = ""
    style: int = 0
    band: tuple[Array, Array] | None = None
    joined: bool = True
    new_run: tuple[Array, Array] | None = None


@dataclass(frozen=True)
class Panel:
    """One plot. `key` heads its legend; `levels` are lines of constant y, and `slopes` of y = slope x."""

    x: Axis
    y: Axis
    dots: Sequence[Dots]
    curves: Sequence[Curve] = ()
    key: Rich = ""
    title: Rich = ""
    levels: Sequence[float] = ()
    slopes: Sequence[float] = ()
    adjusted: Sequence[Rich] = ()  # the variables whose effect was taken out of the dots
    thinned: bool = False
    shared: Rich = ""  # the size of the errors that all the dots share, if their bars leave those out


@dataclass(frozen=True)
class Stack:
    """Shares in per cent, piled up run by run: for each group its label, and an array of runs by layers."""

    x: Axis
    y: Axis
    layers: Sequence[Rich]
    groups: Sequence[tuple[str, Array]]
    rest: bool = False  # the last layer is only what the others leave


@dataclass(frozen=True)
class Chart:
    """The panels of one figure. `banner` is printed above them, and `pages` are the links of the runs."""

    name: str
    caption: Rich
    panels: Sequence[Panel | Stack]
    banner: str = ""
    pages: Mapping[RunName, str] = field(default_factory=dict)
    style: HouseStyle = field(default_factory=HouseStyle)
    endings: Sequence[str] = ("svg", "pdf", "png")  # the files that are wanted of it
    language: Language = field(default_factory=Language)

    @property
    def runs(self) -> list[RunName]:
        """List the run behind each point that stands for one, panel by panel."""
        return [
            run for panel in self.panels if isinstance(panel, Panel) for d in panel.dots for run in d.runs
        ]

    def checksum(self, precision: type = np.float64) -> str:
        """A checksum of all that the picture shows. The caption and the links are no part of it."""
        words = self.language.band, self.language.new_run, self.language.blank, self.language.right_to_left
        shown = _spelled([self.panels, self.banner, self.style, words], precision)
        return hashlib.blake2s(b"\0".join(shown), digest_size=8).hexdigest()

    @cached_property
    def source(self) -> str:
        """The checksum to seven digits, on which two computers agree."""
        return self.checksum(np.float32)


def _spelled(content: object, precision: type) -> Iterator[bytes]:
    if isinstance(content, np.ndarray | float):
        yield np.asarray(content, dtype=precision).tobytes()
    elif is_dataclass(content):
        yield from _spelled([getattr(content, part.name) for part in fields(content)], precision)
    elif isinstance(content, list | tuple) and {*map(type, content)} != {str}:
        yield b"(%d" % len(content)
        for part in content:
            yield from _spelled(part, precision)
    else:
        yield str(content).encode(errors="replace")
