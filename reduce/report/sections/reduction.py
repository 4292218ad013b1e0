"""The data reduction as it ran: its methods and equations, the losses, and the runs left out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.document.chart import Chart
from reduce.document.model import (
    Block,
    Cell,
    Column,
    Equation,
    Formula,
    Group,
    LeftToRight,
    Paragraph,
    Piece,
    Rich,
    Section,
    Table,
    Value,
)
from reduce.document.writers.content import plain
from reduce.document.writers.names import file_name
from reduce.findings.facts import Losses
from reduce.findings.of_series import NET, power_shares
from reduce.graph.properties import Mixture
from reduce.graph.quantities import Choice
from reduce.graph.roots import Root
from reduce.graph.steps import Step
from reduce.graph.tree import Apply, Name, Node, Number, children, fold, names, rebuilt, substitute
from reduce.messages import spans
from reduce.physics.fluids import AIR, WATER
from reduce.report.charts import chart_of
from reduce.report.context import MOST_LINES, ReportContext, paragraph, references_to, see
from reduce.report.exhibits import Planned
from reduce.report.figures.shares import power_stack
from reduce.report.language import listed, say, say_count, sentences, separated, translatable, translate
from reduce.report.run_tables import some_shown
from reduce.report.sample import series_title, titles
from reduce.report.shown_quantity import ShownQuantity, caption_of, headings, shown, spaced, symbols_of
from reduce.report.step_text import (
    calls_in,
    is_lookup,
    publications_in,
    routine_words,
    station_words,
    written_formula,
)
from reduce.result.study_result import Doubt
from reduce.runs.reduction import Reduction

_IN_A_ROW = 4  # equations, after which a new sentence leads the next ones in
_DOUBTS = {
    "frozen_sensor": translatable("a sensor did not change"),
    **dict.fromkeys(("faulty_sensor", "sensors"), translatable("a sensor stands apart from the others")),
    "impossible_result": translatable("its result is not physically possible"),
    "formula_slip": translatable("a formula of the workbook is faulty"),
}
_ODD_READING = translatable("a reading is out of line with the others")
_FORMULATIONS = translatable("The properties of {fluid} follow reference formulations ({sources}).")
_OUTSIDE_THE_WORKBOOK = translatable(
    "The workbook's formulas keep their own properties. In the other steps, those of {fluid} follow "
    "reference formulations ({sources})."
)


def plan(context: ReportContext) -> Iterator[Planned]:
    yield Planned("table", "losses", "losses", partial(_losses_table, context))
    yield Planned("figure", "power", "losses", partial(_losses_chart, context), aside=True)
    yield Planned("table", "left-out", "left-out", partial(_left_out_table, context))


def reduction(context: ReportContext) -> list[Block]:
    losses = [finding for finding in context.of_kind(Losses) if finding.subject in context.main_series]
    tables = context.exhibits.at("losses")
    lost = paragraph(context.state(losses), see(tables), context.detail("losses")) if tables else []
    parts = [
        Section(say("Equations"), "methods", _Methods(context).blocks()),
        Section(say("Heat losses"), "losses", [*lost, *tables]),
        Section(say("Readings left out"), "left-out", _left_out(context)),
    ]
    parts = [part for part in parts if part.blocks]
    return list(parts[0].blocks if [part.anchor for part in parts] == ["methods"] else parts)


class _Methods:
    """Writes the steps of every series as text and numbered equations. What series share is said once."""

    def __init__(self, context: ReportContext) -> None:
        self.context, self.said, self.anchors = context, set[str](), set[str]()
        self.done, self.text = list[Block](), list[Rich]()
        self.used = set[str]()  # the quantities of the series being written, on which something rests
        self.waiting: list[tuple[ShownQuantity, Equation, list[Rich]]] = []

    def blocks(self) -> list[Block]:
        for series in self.context.series:
            start = len(self.done)
            self.write(series)
            if start and len(self.done) > start and isinstance(first := self.done[start], Paragraph):
                lead = say(
                    "For the series {titles}, the following steps are new or different.",
                    titles=titles([series]),
                )
                self.done[start] = Paragraph(sentences(lead, first.text))
        return self.done

    def write(self, series: Reduction) -> None:
        self.used = self.context.used(series)
        steps, symbols = _printed_steps(series, self.used), symbols_of(series)
        self.add(*_given(series))
        for name, (step, formula) in steps.items():
            measure = shown(series, name)
            self.add(*self.methods(series, step))
            if isinstance(formula, Number):
                self.add(
                    say(
                        "{quantity} is taken as {value}.",
                        quantity=measure.the,
                        value=measure.setting(formula.value),
                    )
                )
            elif formula is not None and not is_lookup(formula):
                self.equation(
                    measure,
                    step,
                    Equation("" if isinstance(step.formula, Root) else name, formula, symbols=symbols),
                )
        self.add(
            *_properties(series, steps, self.said),
            *self.property_sources(series, [step for step, _ in steps.values()]),
        )
        self.flush()
        self.done += paragraph(*self.text)
        self.text = []

    def add(self, *text: Rich) -> None:
        """Add the sentences that have not been said. The equations before them are set first."""
        if new := [sentence for sentence in text if sentence and plain(sentence) not in self.said]:
            self.flush()
            self.said.update(map(plain, new))
            self.text += new

    def equation(self, measure: ShownQuantity, step: Step, equation: Equation) -> None:
        sides = list(map(plain, equation.sides))
        if str(sides) in self.said or (len(sides) == 2 and sides[0] == sides[1]):
            return
        self.said.add(str(sides))
        self.context.cite(publications_in(step))
        remarks = [*routine_words(step, measure.label), *station_words(step)]
        if isinstance(step.formula, Root):
            remarks.insert(0, say("The equation for {symbol} is solved numerically.", symbol=measure.label))
        anchor = file_name(f"equation-for-{measure.name}", self.anchors)
        self.waiting.append((measure, replace(equation, anchor=anchor), remarks))
        if len(self.waiting) == _IN_A_ROW:
            self.flush()

    def flush(self) -> None:
        """Set the waiting equations after a sentence that names them. Their remarks follow them."""
        if not self.waiting:
            return
        (measures, equations, remarks), self.waiting = zip(*self.waiting, strict=True), []
        quantities = listed(measure.the for measure in measures)
        lead = say_count(
            "{quantities} is given by:", "{quantities} are given by:", len(measures), quantities=quantities
        )
        self.done += [*paragraph(*self.text, lead), *equations]
        self.text = []
        self.add(*{plain(remark): remark for some in remarks for remark in some}.values())

    def methods(self, series: Reduction, step: Step) -> Iterator[Rich]:
        """Yield the sentence of each method behind a step, unless the study replaces what it describes."""
        rig, described = series.series.rig, {*series.series.equations, "L_c", "dT"} & set(series.replaced)
        described |= {"dT"} - self.used
        overruled = {q.how.key for q in rig.quantities if q.name in described and isinstance(q.how, Choice)}
        for key, choice in step.methods:
            option = rig.questions[key].options.get(choice)
            if option and option.sentence and key not in overruled:
                yield caption_of(
                    translate(option.sentence).removesuffix("."), self.context.cite(option.cites)
                )

    def property_sources(self, series: Reduction, steps: list[Step]) -> Iterator[Rich]:
        """Cite each fluid whose properties are looked up. An equation may name air or water itself."""
        own = (fluid.base if isinstance(fluid, Mixture) else fluid for fluid in series.series.fluids.values())
        lookups = [call.name for step in steps for call in calls_in(step) if is_lookup(call)]
        # A workbook's formulas bring their own properties.
        is_followed = series.series.follows_formulas
        for name, fluid in {fluid.name: fluid for fluid in (AIR, WATER, *own)}.items():
            if any(lookup.endswith(f"_{name}") for lookup in lookups) and fluid.publications:
                slots = {"fluid": translate(spaced(name)), "sources": self.context.cite(fluid.publications)}
                yield say(_OUTSIDE_THE_WORKBOOK if is_followed else _FORMULATIONS, **slots)


Printed = dict[str, tuple[Step, Node | None]]


def _printed_steps(series: Reduction, used: set[str]) -> Printed:
    """Give each step once for all its stations, with its formula in print, in the order of the results.

    A step that only renames another, or is 0 or 1, is put into those that read it, and has None.
    """
    steps: dict[str, Step] = {}
    for node, step in series.graph.steps.items():
        quantity = series.graph.quantities[node]
        name = quantity.input or node
        if (
            name in used
            and name not in series.series.inputs
            and (not quantity.input or quantity.station == 1)
        ):
            steps[name] = series.plan.definitions.steps.get(name, step) if quantity.input else step
    printed: Printed = {}
    stand_ins: dict[str, Node] = {}

    def visit(name: str) -> None:
        if (step := steps.pop(name, None)) is None:
            return
        for need in names(written_formula(step)):
            visit(need)
        formula = fold(substitute(written_formula(step), stand_ins), _without_nothing)
        is_trivial = isinstance(formula, Name) or (isinstance(formula, Number) and formula.value in (0, 1))
        if is_trivial and name not in series.plan.results:
            stand_ins[name] = formula
        printed[name] = step, None if name in stand_ins else formula

    for name in [*series.plan.results, *steps]:
        visit(name)
    return printed


def _without_nothing(node: Node, args: list[Node]) -> Node:
    """Drop a term that is 0 and a factor that is 1."""
    match node, args:
        case (Apply("+" | "-"), [kept, Number(0)]) | (Apply("+"), [Number(0), kept]):
            return kept
        case (Apply("*" | "/"), [kept, Number(1)]) | (Apply("*"), [Number(1), kept]):
            return kept
        case Apply("*" | "/"), [Number(0) as zero, _]:
            return zero
    return rebuilt(node, args)


def _given(series: Reduction) -> Iterator[Rich]:
    """Say what was measured in place of a step, and how the sensors gave each input."""
    questions, inputs = series.series.rig.questions, series.series.inputs
    yield from (say(questions[n].given_sentence) for n in series.replaced if n in questions and n in inputs)
    for name in filter(series.computes, inputs):
        the = shown(series, name).the
        parts = [quantity for quantity in series.graph.quantities.values() if quantity.input == name]
        if any(part.stage not in ("", "weight", "parameter", "summary") for part in parts):
            yield say("{quantity} was converted from the sensors' raw readings.", quantity=the)
        if name in series.profiles and (along := series.profiles[name].along) != name:
            count, position = len(series.profiles[name].nodes), shown(series, along).label
            yield say_count(
                "{quantity} was read at {count} station along {position}.",
                "{quantity} was read at {count} stations along {position}.",
                count,
                quantity=the,
                position=position,
            )
        elif len(sensors := {part.sensor for part in parts if part.sensor}) > 1:
            counted_sensors = say_count("{count} sensor", "{count} sensors", len(sensors))
            yield say("{quantity} is the mean of {sensors}.", quantity=the, sensors=counted_sensors)
    equations = series.series.equations
    followed = [name for name in series.results if name in equations and equations[name].spec.is_followed]
    if quantities := listed(shown(series, name).label for name in followed):
        yield say(
            "The steps that lead to {quantities} are the formulas of the workbook itself.",
            quantities=quantities,
        )
    if fitted := listed(shown(series, n).the for n in filter(series.computes, inputs) if inputs[n].spec.fit):
        yield say(
            "A correlation fitted in this work gives {quantities}, with its uncertainty.", quantities=fitted
        )


def _properties(series: Reduction, steps: Printed, said: set[str]) -> Iterator[Rich]:
    """Say in one sentence for each state which properties are looked up at it, unless that is `said`."""
    symbols, states = symbols_of(series), dict[str, tuple[Rich, list[str]]]()
    for name, (_, formula) in steps.items():
        if formula is not None and is_lookup(formula):
            state = listed(Formula(node, symbols=symbols) for node in children(formula)[:2])
            if (fact := f"{name} {plain(state)}") not in said:
                said.add(fact)
                states.setdefault(plain(state), (state, []))[1].append(name)
    for state, properties in states.values():
        labels = listed(symbol for _, symbol in sorted((name, symbols(name)) for name in properties))
        yield say_count(
            "The property {symbols} is evaluated at {state}.",
            "The properties {symbols} are evaluated at {state}.",
            len(properties),
            symbols=labels,
            state=state,
        )


def _losing(context: ReportContext) -> list[Reduction]:
    return [series for series in context.series if set(power_shares(series)) - {NET}]


def _losses_table(context: ReportContext, name: str) -> Table | None:
    rows: list[list[Cell] | Group] = []
    for series in _losing(context):
        rows += [Group(series_title(series))] if context.several else []
        for key, share in power_shares(series).items():
            spread = (Value(float(size), decimals=1) for size in np.quantile(share, [0, 0.5, 1]))
            rows += [[shown(series, key).label, shown(series, key).meaning, *spread]] if key != NET else []
    columns = headings(translate("Quantity"), translate("Meaning"))
    columns += [
        Column(text, "%") for text in (translate("Lowest"), translate("Median"), translate("Highest"))
    ]
    return Table(name, say("The losses as shares of the input power."), columns, rows) if rows else None


def _losses_chart(context: ReportContext, name: str) -> Chart | None:
    losing = _losing(context)
    return chart_of(name, say("The losses in each run."), [power_stack(losing)]) if losing else None


def _left_out(context: ReportContext) -> list[Block]:
    tables, text = context.exhibits.at("left-out"), list[Rich]()
    if tables:
        text.append(
            say(
                "The runs that were left out of the fits and comparisons, or were in doubt, are listed in "
                "{table}.",
                table=references_to(tables),
            )
        )
    for message in context.result.messages:
        if message.code in ("rows_skipped", "struck_out") and (rows := message.place.rows):
            sheet, numbers = (
                separated([message.place.file, message.place.sheet]),
                separated(spans(rows)[:MOST_LINES]),
            )
            text.append(
                say_count(
                    "Row {rows} of {sheet} was not used.",
                    "Rows {rows} of {sheet} were not used.",
                    len(rows),
                    rows=Piece("", numbers),
                    sheet=sheet,
                )
            )
    return [*paragraph(*text), *tables]


def _left_out_table(context: ReportContext, name: str) -> Table | None:
    doubts = {(doubt.series, doubt.index): doubt for doubt in context.result.doubts}
    rows: list[list[Cell]] = []
    for series in context.series:
        usable = series.usable
        for run in context.members[series.name].tolist():
            if (doubt := doubts.get((series.name, run))) or not usable[run]:
                reason = series.runs.excluded.get(run) or (
                    _doubt(doubt) if doubt else say("it could not be reduced")
                )
                rows.append(
                    [*([series_title(series)] if context.several else []), context.link(series, run), reason]
                )
    columns = headings(
        *([translate("Series")] if context.several else []), translate("Run"), translate("Reason")
    )
    notes = some_shown(min(len(rows), MOST_LINES), len(rows))
    return Table(name, say("Runs left out or in doubt."), columns, rows[:MOST_LINES], notes) if rows else None


def _doubt(doubt: Doubt) -> Rich:
    place = doubt.cause.place
    cell = "!".join(filter(None, [place.sheet, place.cell])) if place.cell else ""
    cause: Rich = [
        translate(_DOUBTS.get(doubt.cause.code, _ODD_READING)),
        cell and [" (", LeftToRight(cell), ")"],
    ]
    if doubt.kept:
        return say("kept ({reason}), although {cause}", reason=doubt.kept, cause=cause)
    return say("in doubt, since {cause}", cause=cause)
