"""manifest.json: what was read, with which software and methods, and what heatrig had to say."""

import platform
from typing import Any

import numpy as np

from reduce.messages import Message
from reduce.result import StudyResult
from reduce.runs.decisions import anchors_of
from reduce.version import FORMAT, __version__


def manifest(result: StudyResult) -> dict[str, Any]:
    series, outcome = result.series, result.monte_carlo
    quantities = [
        reduction.quantity(name)
        for reduction in series.values()
        for name in [*reduction.names, *reduction.profiles]
    ]
    return {
        "format": FORMAT,
        "name": result.study.name,
        "title": result.study.title,
        "synthetic": result.synthetic,
        "versions": {"heatrig": __version__, "python": platform.python_version(), "numpy": np.__version__},
        "inputs": result.checksums,
        "anchors": anchors_of(result.decisions),
        "rigs": {name: reduction.series.rig.name for name, reduction in series.items()},
        "fluids": {
            name: {role: f.name for role, f in reduction.series.fluids.items()}
            for name, reduction in series.items()
        },
        "methods": {name: reduction.methods for name, reduction in series.items()},
        "replaced": {name: reduction.replaced for name, reduction in series.items()},
        "given": {
            name: list(filter(reduction.has, reduction.series.inputs)) for name, reduction in series.items()
        },
        "taken_as_exact": {name: reduction.taken_as_exact for name, reduction in series.items()},
        "doubts": [
            {"series": doubt.series, "run": doubt.run, "cause": doubt.cause.code, "kept": doubt.kept}
            for doubt in result.doubts
        ],
        "results": {name: reduction.results for name, reduction in series.items()},
        "units": {quantity.name: quantity.unit for quantity in quantities},
        "monte_carlo": outcome and {"trials": outcome.trials, "seed": outcome.seed},
        "warnings": result.warnings,
        "notes": result.notes,
        "findings": list(map(_finding, result.checks)),
        "messages": [message.record() for message in result.messages],
    }


def _finding(message: Message) -> dict[str, Any]:
    place = message.place
    said = {"level": message.level, "text": message.text, "advice": message.advice, "runs": place.runs}
    return {"check": message.code, "about": place.about, "subject": place.subject, **said}
