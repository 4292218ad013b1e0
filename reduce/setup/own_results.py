"""The results that the user has worked out: followed where they are formulas, and else checked."""

from dataclasses import dataclass
from functools import cached_property

from reduce.setup.candidates import Candidate
from reduce.setup.entries import origin_of
from reduce.setup.guesses import Guess, question
from reduce.setup.series_draft import SeriesDraft

_RESULTS = {"h": "W/(m2 K)", "UA": "W/K", "Nu": None, "Re": None}


@dataclass(eq=False)
class OwnResults:
    """A series, with what the user's own results add to it."""

    draft: SeriesDraft

    @cached_property
    def followed(self) -> dict[str, Candidate]:
        return {}

    @cached_property
    def typed(self) -> dict[str, Candidate]:
        """The columns in which one of the rig's results is given for every row, and is not followed."""
        typed = {}
        for name, unit in _RESULTS.items():
            own = [c for c in self.draft.unused if c.column and c.kind == unit and (unit or c.name == name)]
            if len(own) == 1 and name in self.draft.methods.needs.possible and (own[0].values > 0).all():
                typed[name] = own[0]
        return typed

    @cached_property
    def fit_settings(self) -> dict[str, Candidate]:
        """The settings that may stand in a power law."""
        settings = self.draft.settings.items()
        return {
            name: setting for name, setting in settings if (setting.finite > 0).all() and setting.kind != "K"
        }

    @cached_property
    def guesses(self) -> list[Guess]:
        """All the guesses of the series but the keys that pick its tables."""
        draft = self.draft
        guesses: list[Guess] = []
        if draft.choice.rig == "custom":
            guesses += draft.own_inputs(self.spare)
            guesses.append(
                question(("equations", "result"), 'a formula of the inputs, in SI units, such as "V * I"')
            )
        for name, column in self.typed.items():
            entry = origin_of([column]) | {"systematic": 0}
            guesses.append(Guess(("inputs", f"{name}_own"), entry, f"your own {name}", place=column.place))
        return draft.with_answers([*draft.guesses, *guesses])

    @cached_property
    def spare(self) -> list[Candidate]:
        """The columns of plain numbers that nothing reads."""
        tables = self.draft.evidence.group.tables
        labels = [guess.value for guess in self.draft.guesses if guess.is_under(("data",))]
        return [
            column
            for column in self.draft.unused
            if column.column and column.column not in labels and not column.computed and not column.is_clock
            if column not in self.typed.values()
            if not any(table.column(column.column).reading.strays for table in tables)
        ]
