"""A large workbook whose formulas are followed, against the same study written as equations."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from tests.benchmarks.commands import run
from tests.benchmarks.measure import Row, processes

ROWS, FORMULAS = 10_000, 30
# Each step reads the one before it, p, and the readings a and b. It is the same text in both syntaxes.
STEPS = ["{p}*{b}/{a}+1", "({p}+{a})/2", "{p}*0.9+{b}/{k}", "({p}*{p}+{a})/({p}+{b})"]
HEAD = """format = 1
rig = "custom"
results = ["y29"]
data = { file = "book.xlsx", sheet = "Runs" }
[inputs]
a = { column = "a", systematic = "1 %" }
b = { column = "b", systematic = "2 %", random = "1 %" }
k = { cell = "Rig!B1", systematic = "1 %" }
[equations]
"""


def write(folder):
    a, b = np.random.default_rng(0).uniform(1, 2, (2, ROWS)).round(3)
    texts = [STEPS[index % len(STEPS)] for index in range(FORMULAS)]
    columns = [a, b]
    for text in texts:
        columns.append(eval(text.format(p="p", a="a", b="b", k="3"), {"p": columns[-1], "a": a, "b": b}))
    with xlsxwriter.Workbook(folder / "book.xlsx", {"constant_memory": True}) as book:
        sheet = book.add_worksheet("Runs")
        sheet.write_row(0, 0, ["a", "b", *(f"y{index}" for index in range(FORMULAS))])
        for row, numbers in enumerate(np.transpose(columns).tolist(), 2):
            sheet.write_row(row - 1, 0, numbers[:2])
            for index, text in enumerate(texts):
                cells = {"p": f"{xl_col_to_name(index + 1)}{row}", "a": f"A{row}", "b": f"B{row}"}
                sheet.write_formula(
                    row - 1, index + 2, text.format(**cells, k="Rig!$B$1"), None, numbers[index + 2]
                )
        book.add_worksheet("Rig").write_row(0, 0, ["k", 3])
    before = ["b", *(f"y{index}" for index in range(FORMULAS))]
    lines = [f'y{i} = "{text.format(p=before[i], a="a", b="b", k="k")}"' for i, text in enumerate(texts)]
    (folder / "equations.toml").write_text(HEAD + "\n".join(lines), "utf-8")
    (folder / "followed.toml").write_text(HEAD + 'y29 = { column = "y29" }', "utf-8")


def followed():
    with TemporaryDirectory() as name:
        write(folder := Path(name))
        commands = [
            run(folder / f"{study}.toml", folder, "--no-report") for study in ("followed", "equations")
        ]
        (ours, _), (theirs, _) = processes(*commands, times=3)
    work = f"Follow {ROWS:,} rows of {FORMULAS} formulas"
    yield Row(work, f"{ours:.1f} s; as equations {theirs:.1f}", ours / theirs, "times", most=2)
