"""A whole study, loaded and checked as far as that can be done without its data."""

import os
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reduce.graph.parser import parse_condition
from reduce.graph.tree import Node
from reduce.messages import Faults, InputError, Place, suggest
from reduce.study.amounts import error_size
from reduce.study.constants_sheet import with_constants_sheet
from reduce.study.keys import Key
from reduce.study.loading import load_toml, locate, refuse_marks, validate
from reduce.study.schema import SeriesSpec, StudyFile
from reduce.study.schema.data import Anchors
from reduce.study.schema.fits import CompareSpec, FitSpec, entry_label
from reduce.study.series import Entry, Series, merge, unknown_method

_UNSAFE_NAME = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$|^$|^(con|prn|aux|nul|com\d|lpt\d)$', re.I)


@dataclass(frozen=True)
class Study:
    """A loaded study. `file` is as written; `series`, `fits` and `comparisons` have defaults filled in."""

    name: str
    file: StudyFile
    path: Path | None
    key: Key
    series: dict[str, Series]
    fits: dict[str, Entry[FitSpec]]
    comparisons: dict[str, Entry[CompareSpec]]

    @property
    def title(self) -> str:
        return self.file.title or self.name

    @property
    def folder(self) -> Path:
        """Where data files are looked for."""
        return self.path.parent if self.path else Path()

    def fit_named(self, reference: str) -> Entry[FitSpec] | None:
        """The entry that a user means by a fit's name, or by one of its `by`, as in "plain[S_D=1.2]"."""
        return self.fits.get(reference) or self.fits.get(entry_label(reference))


Recall = Callable[[Study], Anchors]


def load_study(
    source: str | os.PathLike[str] | Mapping[str, Any],
    faults: Faults | None = None,
    recall: Recall | None = None,
) -> Study:
    """The study in a TOML file, in a folder's study.toml, or in a dict.

    With `faults`, a faulty series or comparison is added to those and left out, for the caller to refuse.
    `recall` gives the anchors of the study's last run, which serve where the study has none.
    """
    if not isinstance(source, Mapping | str | os.PathLike):
        problem = f"Found a {type(source).__name__}."
        raise InputError(Place("the study"), problem, "Give a path or a dict.", code="no_study")
    path = None if isinstance(source, Mapping) else locate(Path(source), "study.toml")
    root = Key(str(path or "the study"))
    tables: Mapping[str, Any] = load_toml(path) if path else _plain(source)
    refuse_marks(tables, root.file)
    tables = with_constants_sheet(tables, path.parent if path else Path())
    file, kept = validate(StudyFile, tables, root.file), faults or Faults()
    specs: Mapping[str, SeriesSpec | None] = file.series or {"main": None}
    fits = _by_label(file.fits, root / "fits", specs, kept)
    study = Study(_name(file, path, root, kept), file, path, root, {}, fits, {})
    anchors = (recall(study) if recall else {}) | file.anchors
    for name, own in specs.items():
        with kept.gathered():
            study.series[name] = replace(merge(name, file, own, root), anchors=anchors)
    offered = list({key: None for series in study.series.values() for key in series.rig.methods})
    for name in file.methods:
        if name not in offered and len(study.series) == len(specs):
            kept.messages.append(unknown_method(name, root / "methods" / name, offered))
    for name, errors in file.instruments.items():
        for error in errors:
            with kept.gathered():
                error_size(error, root / "instruments" / name)
    for label, entry in _by_label(file.compare, root / "compare", specs, kept).items():
        with kept.gathered():
            study.comparisons[label] = _with_baseline(entry, study)
    if faults is None:
        kept.refuse()
    return study


def _plain(value: Any) -> Any:
    """Convert a script's NumPy numbers, arrays, tuples and paths to the plain values that TOML holds."""
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def condition_at(text: str, key: Key) -> Node:
    with key.holding_an_expression():
        return parse_condition(text)


def _name(file: StudyFile, path: Path | None, root: Key, faults: Faults) -> str:
    if file.name is None:
        stem = path.stem if path else "study"
        name = Path(os.path.abspath(path)).parent.name if path and path.name == "study.toml" else stem
        return name.strip(". ") or "study"
    if _UNSAFE_NAME.search(file.name) or len(file.name.encode(errors="replace")) > 150:
        problem = f'"{file.name[:80]}" cannot be the name of an output folder.'
        advice = 'Use a short name without / \\ : * ? " < > |, and put free text in title.'
        faults.messages.append((root / "name").fault(problem, advice, code="bad_name"))
    return file.name


def _by_label(specs: Sequence[Any], key: Key, series: Collection[str], faults: Faults) -> dict[str, Entry]:
    """Fits or comparisons by their names, each with the list of its series filled in."""
    entries: dict[str, Entry[Any]] = {}
    for index, spec in enumerate(specs):
        at, add = key / index, faults.messages.append
        for name in (name for name in spec.series if name not in series):
            advice = f"{suggest(name, series)}The series are: {', '.join(series)}."
            add((at / "series").fault(f'There is no series "{name}".', advice, code="unknown_series"))
        if spec.label in entries:
            problem = f'{entries[spec.label].key.path} is also called "{spec.label}".'
            add((at / "name").fault(problem, "Give each its own name.", code="defined_twice"))
        chosen = [name for name in series if name in (spec.series or series)]
        entries[spec.label] = Entry(spec.model_copy(update={"series": chosen}), at, not spec.series)
    return entries


def _with_baseline(entry: Entry[CompareSpec], study: Study) -> Entry[CompareSpec]:
    """If a comparison's baseline names a series, add a power-law fit of that series, and name the fit."""
    spec, key, baseline = entry.spec, entry.key, entry.spec.baseline
    if spec.x and baseline is not None and baseline in (study.file.series or ["main"]):
        label = f"{baseline}_{spec.y}_{'_'.join(spec.x)}"
        study.fits.setdefault(label, Entry(FitSpec(name=label, y=spec.y, x=spec.x, series=[baseline]), key))
        others = [name for name in spec.series if name != baseline or not entry.inherited]
        return Entry(spec.model_copy(update={"name": spec.label, "baseline": label, "series": others}), key)
    if spec.x:
        problem = "x says at which equal values another series is compared."
        raise (key / "x").error(problem, "Name a series in baseline, or remove x.", code="bad_baseline")
    if baseline is None:
        return entry
    if (fit := study.fit_named(baseline)) is None:
        advice = suggest(baseline, study.fits) + 'Name a fit; or name a series, and add x = "Re".'
        raise (key / "baseline").error(f'There is no fit "{baseline}".', advice, code="bad_baseline")
    if fit.spec.y != spec.y:
        problem = f'The fit "{baseline}" gives {fit.spec.y}, not {spec.y}.'
        raise (key / "y").error(problem, "Compare like with like.", code="bad_baseline")
    return entry
