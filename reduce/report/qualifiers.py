"""What qualifies a result, as one plain sentence of the chapter for each kind of warning.

The warning itself, with its numbers and its advice, is in review.html.
"""

from collections.abc import Iterable, Mapping

from reduce.document.model import Rich
from reduce.messages import Message
from reduce.outcomes import IN_DOUBT
from reduce.report.language import for_the_author, say, translatable
from reduce.result import StudyResult

# Of a fit or a comparison. They stand beside it.
_SENTENCES = {
    "outlier": translatable("At least one run lies far from the others' trend, and was kept."),
    "influence": translatable("The result depends strongly on a single run."),
    "scatter": translatable("The scatter of the runs does not agree with their stated random errors."),
    "zero_exponent": translatable("Not every variable has an effect that these runs resolve."),
    "collinear_variables": translatable(
        "Some variables were varied together, so their separate effects are ill determined."
    ),
    "curved_fit": translatable(
        "The fit is strongly nonlinear in its parameters, so their intervals are not symmetric."
    ),
    "few_configurations": translatable(
        "There are few configurations, so the effects of the settings are only roughly known."
    ),
    "unlike_nusselt": translatable(
        "The two Nusselt numbers rest on different conductivities or lengths, so their ratio is not that of "
        "the heat-transfer coefficients."
    ),
    "unmatched_settings": translatable("Runs whose configuration the baseline lacks are left out."),
    "case_not_covered": translatable("The reference was not derived for this geometry."),
    "unheated_start": translatable("The reference does not allow for the unheated starting length."),
}
# Of the experiment in a series. They stand under the results.
_EXPERIMENT = {
    "mixed_convection": translatable("Buoyancy was not negligible in some runs."),
    "losses": translatable(
        "The losses were a large part of the heat, so the result rests on their estimate."
    ),
    "biot": translatable("The body was not at a uniform temperature, so the coefficient is too low."),
    "short_profile": translatable("The mean rests on stations that cover little of the heated length."),
    "orifice": translatable("The orifice was used outside the limits of ISO 5167-2."),
    "boiling": translatable("The surface was above the boiling point in some runs."),
}
# Of the whole campaign. They stand once, under what the intervals do not cover.
_UNCOVERED = {
    "uncovered_drift": translatable(
        "The runs are listed in the order of a variable, so a drift of the rig would pass for that "
        "variable's effect. Runs in a shuffled order would show it."
    ),
    "uncovered_mounting": translatable(
        "Each configuration has a parameter to itself, so an error of mounting leaves no scatter. Mounting "
        "one again would show it."
    ),
    "uncovered_baseline": translatable(
        "The baseline was mounted once, so the error of that mounting is only estimated. Mounting "
        "the baseline again would show it."
    ),
    "uncovered_exponent": translatable(
        "The fixed parameters of a fit are taken as exact. An exponent that is a little wrong would move "
        "the others by more than their intervals show."
    ),
}
# The chapter says these from its data, or they concern only the files.
_SAID_ELSEWHERE = {
    "partial_budget", "reference_out_of_range", "flagged", "excluded", "monte_carlo_disagrees",
    "unused_entry", "step_replaced", "exhibit_empty", "symbol_unread", "published_exponent", "imbalance",
    "runs_left_out", *IN_DOUBT,
}  # fmt: skip


def qualifiers(result: StudyResult, about: str, subjects: Iterable[str]) -> list[Rich]:
    """Give the sentences for the warnings about some fits or comparisons."""
    names = set(subjects)
    return _said(
        _SENTENCES, (m for m in _warnings(result) if m.place.about == about and m.place.subject in names)
    )


def of_the_experiment(result: StudyResult) -> list[Rich]:
    return _said(_EXPERIMENT, _warnings(result))


def uncovered_sentences(result: StudyResult) -> list[Rich]:
    return _said(_UNCOVERED, result.messages)


def _said(texts: Mapping[str, str], messages: Iterable[Message]) -> list[Rich]:
    codes = {message.code for message in messages}
    return [say(text) for code, text in texts.items() if code in codes]


def other_warnings(result: StudyResult) -> Rich:
    """Remind the author of all the other warnings, any of which may mean that a number is wrong."""
    said = _SAID_ELSEWHERE | set(_UNCOVERED) | set(_EXPERIMENT)
    others = [m for m in _warnings(result) if m.code not in said]
    if all(message.code in _SENTENCES and message.place.about != "series" for message in others):
        return ""
    return for_the_author(
        say("[There are warnings in review.html that may affect these results. Settle them first.]")
    )


def _warnings(result: StudyResult) -> list[Message]:
    return [message for message in result.messages if message.level == "warning"]
