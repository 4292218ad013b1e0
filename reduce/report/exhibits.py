"""The tables and figures of a report: named before any is made, and made one at a time."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from reduce.document.chart import Chart
from reduce.document.model import Figure, Table
from reduce.document.writers.names import file_name

MOST_FIGURES = 40  # besides those that the study asks for


class Planned(NamedTuple):
    """A table or a figure that a report may have.

    words  what it would like to be called
    place  where a section asks for it; if it is `aside`, that section only points to it, in an appendix
    make   makes it under the name that it has got; gives None if there is nothing to show
    """

    kind: Literal["table", "figure"]
    words: str
    place: str
    make: Callable[[str], Table | Chart | None]
    aside: bool = False


class Exhibits:
    """The names follow from the plan alone, so they do not depend on what is asked for, or in which order."""

    def __init__(self) -> None:
        self.planned: dict[str, Planned] = {}
        self.left_out = 0  # figures for which there was no room
        self._taken, self._made = {"macros", "cover"}, dict[str, Table | Chart | None]()

    def plan(self, own: Sequence[Planned], offered: Iterable[Planned]) -> None:
        """Name the study's `own` exhibits, and then the others. Its own figure replaces one of that name."""
        asked = {self.new_name(exhibit.words): exhibit for exhibit in own}
        figures = 0
        for exhibit in offered:
            name, is_figure = file_name(exhibit.words, set()), exhibit.kind == "figure"
            if is_figure and name in asked and asked[name].kind == "figure":
                self.planned[name] = exhibit._replace(make=asked.pop(name).make)
            elif is_figure and (figures := figures + 1) > MOST_FIGURES:
                self.left_out += 1
            else:
                self.planned[self.new_name(exhibit.words)] = exhibit
        self.planned |= asked

    def new_name(self, words: str) -> str:
        return file_name(words, self._taken)

    def made(self, name: str) -> Table | Chart | None:
        if name not in self._made:
            self._made[name] = self.planned[name].make(name)
        return self._made[name]

    def block(self, name: str) -> Table | Figure | None:
        """Give a table, or the figure that stands for a chart until that is drawn."""
        made = self.made(name)
        return Figure(name, made.caption) if isinstance(made, Chart) else made

    def at(self, place: str | None, aside: bool = False) -> list[Table | Figure]:
        """List the exhibits of one place, or of all."""
        names = [n for n, plan in self.planned.items() if place in (None, plan.place) and plan.aside == aside]
        return [block for name in names if (block := self.block(name))]
