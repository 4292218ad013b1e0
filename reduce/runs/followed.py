"""Brings a workbook's own formulas into a series: their steps, the numbers they rest on, and their faults."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from reduce.formulas.following import Follower, SheetStep, name_from_label
from reduce.formulas.mistakes import Mistake, find_mistakes
from reduce.graph.derivatives import derivative
from reduce.graph.evaluation import Flags, evaluate_graph
from reduce.graph.order import upstream
from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.text import to_text
from reduce.graph.tree import Apply, Array, Name, Node, evaluate, fold, is_operation, rebuilt, substitute
from reduce.messages import Edit, Fix, Message, MessageLog, counted, listing, suggest
from reduce.readers import read_heading
from reduce.runs.channels import Channel
from reduce.runs.readings import FollowedCells, Readings
from reduce.runs.series_graph import graph_and_terms
from reduce.runs.sheet_inputs import follower_of
from reduce.runs.stated_errors import with_errors_from_cells
from reduce.study.amounts import in_unit, unit_at
from reduce.study.definitions import define
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.schema import EquationSpec
from reduce.study.schema.inputs import InputSpec
from reduce.study.series import Entry, FollowedSteps
from reduce.study.study import Study
from reduce.uncertainty.linear import chain, propagate
from reduce.uncertainty.sources import Source, Term

_STALE = 1e-7  # a stored number may differ so much from ours through the order of the arithmetic alone


def followed_names(plan: SeriesPlan) -> list[str]:
    """List the equations that a series takes from its workbook."""
    computed = set(upstream(plan.definitions.needs, [*plan.required, *plan.optional]))
    return [
        name for name, entry in plan.series.equations.items() if entry.spec.is_followed and name in computed
    ]


def follow_formulas(study: Study, readings: Readings, messages: MessageLog) -> None:
    """Add the workbook's formulas to a series' readings as equations, and their typed numbers as inputs."""
    equations = {name: readings.plan.series.equations[name] for name in followed_names(readings.plan)}
    if not equations:
        return
    _check_source(readings, equations)
    follower = follower_of(readings, list(equations), messages)
    results = follower.follow_results()
    for result in results:
        if not (follower.contents(result.cells) >= 0).any():
            raise _no_formula(equations[result.name], str(follower.place(result)))
    steps = {step.name: step for step in follower.behind(results)}
    readings.followed = FollowedCells(follower, steps, tuple(find_mistakes(follower, results)))
    _check_errors_of_typed(readings.plan, steps)
    _add_to_plan(readings, follower, steps.values(), next(iter(equations.values())).key)
    typed = [
        channel for channel in readings.channels if channel.input in readings.plan.series.followed.quantities
    ]
    readings.plan = with_errors_from_cells(readings.plan, typed, readings.runs.blocks, messages)
    messages.extend(_mistakes(study, readings, readings.followed.mistakes))
    messages.extend(_remarks(follower, steps.values()))
    runs = readings.runs
    for step in (step for step in steps.values() if step.role == "formula"):
        for run in np.flatnonzero(np.bincount(runs.of_row[step.lacking], None, len(runs)) == runs.counts):
            place = follower.place(step, runs.positions(int(run)))
            text = f"{step.name} is missing: {place.cell} gives no number"
            readings.flags.add(int(run), text, code="missing_reading", place=place)


def _mistakes(study: Study, readings: Readings, mistakes: Iterable[Mistake]) -> Iterator[Message]:
    """Yield a message for each mistake in a formula. Only one that affects a result puts runs in doubt."""
    plan, runs = readings.plan, readings.runs
    fitted = [name for entry in study.fits.values() for name in (entry.spec.y, *entry.spec.variables)]
    published = upstream(plan.definitions.needs, [*plan.results, *fitted])
    for mistake in mistakes:
        labels = [runs.labels[run] for run in np.unique(runs.of_row[mistake.positions])]
        place = replace(mistake.place, runs=tuple((plan.series.name, label) for label in labels))
        yield replace(mistake.message((mistake.step.input or mistake.step.name) in published), place=place)


def _check_errors_of_typed(plan: SeriesPlan, steps: Mapping[str, SheetStep]) -> None:
    """Refuse an input that has no column or cell, unless a formula reads a typed number of that name."""
    typed = [name for name, step in steps.items() if step.role == "typed"]
    for name in plan.left_to_formulas:
        if name not in typed and (name in steps or name in plan.required):
            text = f"The study does not say where {name} comes from, and no typed number has that name."
            advice = f"Give it a column or a cell. The formulas read: {listing(typed, 20) or 'no other'}."
            raise plan.series.inputs[name].key.error(text, suggest(name, typed) + advice, code="no_value")


def _check_source(readings: Readings, equations: Mapping[str, Entry[EquationSpec]]) -> None:
    entry, blocks = next(iter(equations.values())), readings.runs.blocks
    for each in equations.values():
        if each.spec.unit is not None:
            unit_at(each.spec.unit, each.key / "unit")
    if not blocks or not all(block.file and block.file.is_workbook for block in blocks):
        raise _no_formula(entry, "The readings")
    if any(channel.rows is not None for channel in readings.channels):
        text = "A formula cannot be followed in a series whose stations are rows."
        raise entry.key.error(text, "Write it as an equation.", code="bad_profile")


def _no_formula(entry: Entry[EquationSpec], where: str) -> Exception:
    key, moved = entry.key, entry.spec.model_dump(include=entry.spec.model_fields_set - {"empirical"})
    edits = Edit(key.parts, action="remove"), Edit((*key.parts[:-2], "inputs", key.parts[-1]), moved)
    text = f"{where}: there is no formula to follow. Only an xlsx, ods or xls workbook can hold one."
    return key.error(
        text,
        "To read its numbers, move this entry to [inputs].",
        code="no_formula",
        fix=Fix("Read its numbers", edits),
    )


def _add_to_plan(readings: Readings, follower: Follower, steps: Iterable[SheetStep], key: Key) -> None:
    """Make each step an equation, an input or a leaf of the graph. `key` is that of a followed equation."""
    plan, followed, raw = readings.plan, FollowedSteps(), _raw_readings(readings)
    inputs, equations = dict(plan.series.inputs), dict(plan.series.equations)
    level, rests_on = Key(key.file, key.parts[:-2]), dict[str, tuple[str, ...]]()
    for step in steps:
        name, needs = step.name, tuple(dict.fromkeys(n for need in step.needs for n in rests_on[need]))
        rests_on[name] = (step.input or name,) if step.role in ("input", "typed", "formula") else needs
        if step.role == "formula" and step.node:
            spec = EquationSpec(cell=follower.book.address(step.first_cell))
            equations.setdefault(name, Entry(spec, level / "equations" / name))
            followed.quantities[name], followed.needs[name] = _quantity(plan, follower, step), needs
            followed.steps[name] = Step(name, substitute(_with_means(step.node, readings), raw))
        elif step.role != "input":
            readings.quantities[name] = _quantity(plan, follower, step)
            readings.leaves[name] = (
                readings.runs.mean_without_gaps(step.values) if step.values.ndim else step.values
            )
        if step.role == "typed":
            followed.quantities[name], origin = (
                readings.quantities[name],
                _add_typed(readings, follower, step),
            )
            inputs.setdefault(name, Entry(origin, level / "inputs" / name))
    series = replace(plan.series, inputs=inputs, equations=equations, followed=followed)
    definitions, used = define(series), {need for needs in followed.needs.values() for need in needs}
    # Every constant was read, in case a formula should need it.
    idle = {name for name, entry in inputs.items() if entry.spec.is_single or not readings.has(name)} - used
    plan = replace(plan, series=series, definitions=definitions, numeric=plan.numeric | used)
    optional = [name for name in plan.optional if name not in idle]
    readings.plan = replace(plan, required=upstream(definitions.needs, plan.required), optional=optional)


def _quantity(plan: SeriesPlan, follower: Follower, step: SheetStep) -> Quantity:
    unit = step.unit if step.unit and step.unit.text else None
    difference = bool(step.difference and unit and unit.is_temperature)
    if entry := plan.series.stated.get(step.name):
        quantity, is_own = plan.definitions.quantities[step.name], step.name in plan.definitions.own
        quantity = in_unit(quantity, unit, entry.key, str(follower.place(step)), is_own, column=True)
        if (shown := entry.spec.unit) is not None:
            quantity = in_unit(quantity, unit_at(shown, entry.key), entry.key / "unit", f'"{shown}"')
        return replace(quantity, difference=difference)
    quantity = Quantity(step.name, unit.si if unit else "", display=unit.text if unit else "")
    if step.role in ("typed", "formula"):
        about = "" if name_from_label(read_heading(step.label).name) else step.label
        return replace(quantity, description=about, difference=difference)
    about = f"settled for each run by the formula of {step.label}"
    if step.node:
        is_mean = step.role == "mean" and len(step.rows) > 1
        about = to_text(step.node)[:80] + (
            f" averaged over {len(step.rows):,} rows" if is_mean else " in another row"
        )
    return replace(quantity, description=about, difference=difference, input=step.label, stage=step.role)


def _add_typed(readings: Readings, follower: Follower, step: SheetStep) -> InputSpec:
    """Add a channel for numbers that a formula reads and no input does, and give an input entry for it."""
    quantity, values, runs = readings.quantities[step.name], step.values, readings.runs
    if values.ndim and np.isnan(values).any():
        values = np.where(np.isnan(values), readings.leaves[step.name][runs.of_row], values)
    readings.channels.append(channel := Channel(step.name, quantity, values))
    if step.columns and all(step.columns) and not step.stands_in:
        channel.columns = [[column] for column in step.columns if column]
        channel.reference = runs.blocks[0].table.reference(channel.columns[0][0])
        return InputSpec(column=channel.reference)
    for block in range(len(runs.blocks)):
        rows = np.flatnonzero((follower.block_of == block) & (step.cells >= 0))
        channel.places.append(str(follower.place(step, rows)) if len(rows) else "")
    return InputSpec(cell=reference) if (reference := follower.reference(step)) else InputSpec()


def _with_means(node: Node, readings: Readings) -> Node:
    """Where a formula averages all the sensors of an input, put in that input, so that its errors count."""
    means = {
        to_text(step.formula): name
        for name, step in readings.steps.items()
        if is_operation(step.formula, "/")
    }

    def visit(part: Node, arguments: list[Node]) -> Node:
        is_mean = (
            means
            and is_operation(part, "/")
            and len(getattr(part, "below", ())) < 200
            and to_text(part) in means
        )
        return Name(means[to_text(part)]) if is_mean else rebuilt(part, arguments)

    return fold(node, visit)


def _raw_readings(readings: Readings) -> dict[str, Node]:
    """Give an expression for each converted sensor's raw signal that also carries its errors in degrees.

    The workbook converts the signal in its own way, so those errors are carried back to it along the slope.
    """
    signals: dict[str, Node] = {}
    for channel in readings.channels:
        name, converted = channel.quantity.name, Name(channel.result.name)
        if channel.stages and readings.plan.series.inputs[channel.input].spec.stated(
            "systematic", "random", "instrument"
        ):
            curve: Node = converted
            for stage in reversed(channel.stages):
                curve = substitute(curve, {stage.quantity.name: stage.step.formula})
            error = Apply("/", (Apply("-", (converted, curve)), derivative(curve, name)))
            signal = replace(channel.quantity, name=f"signal[{converted.name}]", stage="signal")
            readings.quantities[signal.name] = signal
            readings.steps[signal.name] = Step(signal.name, Apply("+", (Name(name), error)))
            signals[name] = Name(signal.name)
    return signals


def _remarks(follower: Follower, steps: Iterable[SheetStep]) -> Iterator[Message]:
    """Name the formulas that were not followed, and those whose stored number is not their result."""
    differs: dict[str, Array] = {}
    for step in steps:
        stored, ours = follower.book.numbers(step.cells), step.in_sheet
        size = np.abs(stored) + 1e-3 * np.max(np.abs(stored), where=np.isfinite(stored), initial=1e-9)
        own = (
            (np.abs(ours - stored) > _STALE * size) & (step.role in ("formula", "input")) & (step.scale != 0)
        )
        inherited = np.any([np.zeros_like(own), *(differs[need] for need in step.needs)], axis=0)
        differs[step.name] = own | (inherited.any() if step.role in ("mean", "other_run") else inherited)
        if step.role == "formula" and (stale := np.flatnonzero(own & ~inherited)).size:
            old, new = stored[stale[0]], ours[stale[0]]
            text = f"The cell stores {old:.7g}, but its formula gives {new:.7g}, which was used."
            text += (
                f" So it is with {counted(len(stale) - 1, 'more cell')} of this column."
                if len(stale) > 1 and not step.is_one_cell
                else ""
            )
            advice = "Recalculate the workbook (F9 in Excel), and save it."
            yield Message("stale_value", "warning", text, advice, follower.place(step, stale[:1]))
        for reason, rows in step.unfollowed.items() if not step.stands_in else ():
            text = f"The formula {reason}. Its stored number was taken as a reading of unknown error."
            advice = "Read it under [inputs], with its error, or write it as an equation."
            yield Message("formula_not_followed", "warning", text, advice, follower.place(step, rows))


def add_errors_of_other_runs(readings: Readings) -> None:
    """Add errors to the values that a formula takes from other rows, such as the means behind a slope.

    A shared error keeps its identity. The random errors of those rows are the same in every run that uses the
    mean, so they become a shared error too, with as many components as it takes to relate all the means.
    """
    steps = readings.followed.steps.values() if readings.followed else ()
    of_row, directions = readings.runs.of_row, dict[Source, list[Array]]()
    for step in (step for step in steps if step.role in ("mean", "other_run") and step.node):
        node = substitute(step.node or Name(""), _raw_readings(readings))
        graph, terms = graph_and_terms(readings.plan, readings, Step("", node).needs)
        rows = {
            channel.quantity.name: channel.values for channel in readings.channels if not channel.is_label
        }
        rows |= {other.name: other.values for other in steps if other.role != "formula"}
        leaves = {
            name: rows.get(name, value[of_row] if value.ndim else value)
            for name, value in readings.leaves.items()
        }
        terms = {name: [_in_rows(term, of_row) for term in some] for name, some in terms.items()}
        values = evaluate_graph(graph, leaves)
        estimates = propagate(graph, values, terms, np.inf, Flags(len(of_row)))
        readings.terms[step.name] = []
        for source, part in chain(node, evaluate(node, values), estimates).items():
            there = np.nan_to_num(np.broadcast_to(part, of_row.shape)[step.rows])
            readings.terms[step.name] += _terms_from_there(readings, step, source, there, directions)


def _in_rows(term: Term, of_row: Array) -> Term:
    return replace(term, absolute=np.asarray(term.absolute)[of_row]) if np.ndim(term.absolute) else term


def _terms_from_there(
    readings: Readings, step: SheetStep, source: Source, there: Array, directions: dict[Source, list[Array]]
) -> list[Term]:
    """Make the terms by which one source reaches a step. `there` is its effect in the rows that it reads."""
    runs = readings.runs
    if step.role == "other_run":
        if source.kind == "random":
            source = replace(
                source, name=f"{source.name} in {step.name}", detail=f"{source.detail}, another run"
            )
        return [Term(source, runs.mean(there))]
    if source.kind == "systematic":
        return [Term(source, float(there.mean()))]
    rest: Array = np.bincount(runs.of_row[step.rows], there / len(there), len(runs))
    known, size, sizes = directions.setdefault(source, []), np.linalg.norm(rest), []
    for direction in known:  # Gram-Schmidt
        sizes.append(float(direction @ rest))
        rest = rest - sizes[-1] * direction
    if (norm := float(np.linalg.norm(rest))) > 1e-9 * size:
        known.append(rest / norm)
        sizes.append(norm)
    name = f"{source.name} over the runs of {readings.plan.series.name}"
    shared = replace(
        source, name=name, kind="systematic", shape="normal", detail=f"{source.detail}, over the runs"
    )
    first = 1000 * source.component + 1
    return [Term(replace(shared, component=first + index), size) for index, size in enumerate(sizes)]
