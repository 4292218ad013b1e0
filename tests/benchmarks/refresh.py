"""Refreshing a long thesis in Word, against the run itself."""

import io
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import docx
import numpy as np
from docx.shared import Cm
from PIL import Image

from tests.benchmarks.commands import THESIS, correct_a_reading, run
from tests.benchmarks.measure import Row, processes

WORDS = [
    "the",
    "heat",
    "that",
    "the",
    "cylinder",
    "gives",
    "to",
    "the",
    "air",
    "was",
    "measured",
    "in",
    "every",
    "run",
]


def write_thesis(file):
    """150 pages of the author's own, in runs of a few words and with 30 photographs; and the chapter."""
    document, random = docx.Document(), np.random.default_rng(0)
    for page in range(150):
        document.add_heading(f"Heading {page}", 2 if page % 25 else 1)
        for _ in range(5):
            paragraph = document.add_paragraph()
            for _ in range(20):
                paragraph.add_run(" ".join(random.choice(WORDS, 5)) + " ")
        paragraph.add_run("The exponent is {{fit.free.Re.value}}.")
        if page % 5 == 0:
            Image.fromarray(random.integers(0, 256, (700, 900, 3), np.uint8)).save(
                photo := io.BytesIO(), "JPEG"
            )
            document.add_picture(photo, Cm(8))
    document.add_paragraph("{{chapter}}")
    document.save(file)


def long_thesis():
    with TemporaryDirectory() as name:
        study, file = shutil.copytree(THESIS, Path(name, "thesis")), Path(name, "thesis.docx")
        write_thesis(file)
        commands = (
            ["-m", "heatrig", "refresh", study, file],
            run(study, name),
            run(study, name, "--no-report"),
        )
        processes(*commands, times=1)
        rounds = []
        for _ in range(3):
            correct_a_reading(study, 0.001)
            rounds.append([seconds for seconds, _ in processes(*commands, times=1)])
    refresh, whole, numbers = map(min, zip(*rounds, strict=True))
    work = "Refreshing a 200-page thesis after one reading has changed"
    yield Row(work, f"{refresh:.2f} s; `heatrig run` {whole:.2f}", refresh - whole, "s more", most=3)
    yield Row(work, f"{refresh:.2f} s; `heatrig run --no-report` {numbers:.2f}", refresh - numbers, "s more")
