"""Read a model file, solve it, and write what came of it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from reduce.document.model import Document, Notice
from reduce.document.writers.names import file_name
from reduce.messages import MessageLog, Place, suggest
from reduce.models.convergence import NotConverged
from reduce.output.files import write_csv, write_json
from reduce.output.folders import replace_folders
from reduce.output.tables import Cells, Coded, LongTable
from reduce.report.fixed_words import ENGLISH
from reduce.runs.checksum import Checksum
from reduce.simulation.annulus.results import run_annulus
from reduce.simulation.annulus.spec import AnnulusFile
from reduce.simulation.exchanger.results import run_exchanger
from reduce.simulation.exchanger.spec import ExchangerFile
from reduce.simulation.model_file import ModelFile, ModelOutcome
from reduce.study.keys import Key
from reduce.study.loading import load_toml, locate, validate
from reduce.version import FORMAT, __version__

MODELS: dict[str, tuple[type[ModelFile], Callable[[Any, Key, MessageLog], ModelOutcome]]] = {
    "annulus": (AnnulusFile, run_annulus),
    "exchanger": (ExchangerFile, run_exchanger),
}


@dataclass(frozen=True)
class Simulation:
    """A solved model file. `inputs` holds the SHA-256 of each file that was read."""

    name: str
    file: ModelFile
    inputs: dict[Path, str]
    outcome: ModelOutcome
    messages: MessageLog

    @property
    def tables(self) -> Mapping[str, Mapping[str, Any]]:
        """The columns of each CSV file; `pandas.DataFrame` takes them as they are."""
        return self.outcome.tables

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return {
            "format": FORMAT,
            "simulated": True,
            "model": self.file.model,
            **self.outcome.summary,
            "warnings": list(self.messages.warnings),
            "notes": list(self.messages.notes),
            "heatrig": __version__,
            "sha256": {path.name: digest for path, digest in self.inputs.items()},
        }

    def document(self) -> Document:
        warnings, notes = self.messages.warnings, self.messages.notes
        body = self.outcome.page()
        blocks = [*([Notice(warnings, "warning", "Warning")] if warnings else []), *body]
        blocks += [Notice(notes, title="What was assumed")] if notes else []
        return Document(
            self.file.title or self.name, blocks, banner=self.outcome.banner, contents=False, language=ENGLISH
        )

    def write(self, out: str | os.PathLike[str] = ".", report: bool = True) -> list[Path]:
        """Replace processed/<name>/ and reports/<name>/ in `out`, and return those folders."""
        pages = _report_files(self.document()) if report else {}
        kinds = ("processed", "reports") if report else ("processed",)
        targets = [Path(out, kind, self.name) for kind in kinds]
        with replace_folders(targets, self.inputs, self.messages) as staging:
            for stem, table in self.tables.items():
                write_csv(staging.folders[0] / f"{stem}.csv", _labelled(table))
            write_json(staging.folders[0] / "summary.json", self.summary)
            for name, content in pages.items():
                (staging.folders[1] / name).parent.mkdir(exist_ok=True)
                (staging.folders[1] / name).write_bytes(content)
        return staging.final


def simulate(model: str | os.PathLike[str], messages: MessageLog | None = None) -> Simulation:
    """Solve the model in a TOML file, or in a folder's model.toml. It writes nothing."""
    messages = MessageLog() if messages is None else messages
    path = locate(Path(model), "model.toml")
    root, data = Key(str(path)), load_toml(path)
    kind = data.get("model")
    if not isinstance(kind, str) or kind not in MODELS:
        problem = "This key is required, and it is not there." if kind is None else f'Found "{kind}".'
        advice = " or ".join(f'model = "{name}"' for name in MODELS)
        study = " This looks like a study: use heatrig run." if "rig" in data else ""
        raise (root / "model").error(
            problem, f"{suggest(str(kind), MODELS)}Write {advice}.{study}", code="model_unknown"
        )
    schema, run = MODELS[kind]
    file = validate(schema, data, root.file)
    try:
        outcome = run(file, root, messages)
    except NotConverged as failure:
        raise NotConverged(Place(str(path)), f"{failure.where}. {failure.text}", failure.advice) from None
    inputs = {each: str(Checksum(each)) for each in (path, *outcome.files)}
    return Simulation(_name(file, path), file, inputs, outcome, messages)


def _name(file: ModelFile, path: Path) -> str:
    name = path.stem
    if path.name == "model.toml":
        # A study in the same folder is named after it too, and each would replace the other's outputs.
        name = Path(os.path.abspath(path)).parent.name
        if path.with_name("study.toml").exists():
            name += "_model"
    return file_name(file.name or name, set())


def _report_files(document: Document) -> dict[str, bytes]:
    from reduce.document.plotting import figure_files
    from reduce.document.writers.html import to_html

    figures = {f"figures/{name}": content for name, content in figure_files(document.figures).items()}
    return {"report.html": to_html(document).encode(errors="replace"), **figures}


def _labelled(table: Mapping[str, Any]) -> LongTable:
    """Every row says that it is simulated, so that the label stays with rows that are copied out."""
    cells: dict[str, Cells] = {}
    for header, column in table.items():
        values = np.asarray(column)
        cells[header] = Coded(values.tolist(), np.arange(len(values))) if values.dtype.kind == "U" else values
    cells["origin"] = "simulated"
    columns = {header: not isinstance(column, np.ndarray) for header, column in cells.items()}
    return LongTable(columns, iter([(len(values), cells)]))
