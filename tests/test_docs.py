"""The README and the manual: their links lead somewhere, and their examples run."""

import re
import shlex
import shutil

import docx
import pytest

from reduce.graph.steps import rig_step
from reduce.graph.tree import evaluate
from tests.pages import ROOT, blocks

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("raw_data/*/*.md"))]


def prose(path):
    return re.sub(
        r"```.*?```|`[^`\n]*`",
        lambda code: "" if "\n" in code[0] else code[0],
        path.read_text("utf-8"),
        flags=re.DOTALL,
    )


def anchors(path):
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_names_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [path.name for path in ROOT.glob("docs/*.md") if f"(docs/{path.name})" not in readme] == []


def test_the_tutorial(heatrig, tmp_path):
    page, printed, thesis = "docs/tutorial.md", "", docx.Document()
    for paragraph in blocks(page, "word")[0].splitlines():
        thesis.add_paragraph(paragraph)
    thesis.save(tmp_path / "thesis.docx")
    for line in "".join(blocks(page, "sh")).splitlines():
        done = heatrig(*shlex.split(line)[1:])
        assert done.status == 0 and "warning" not in done.err, line
        printed += done.out
    assert blocks(page, "text")[0] in printed
    assert "SYNTHETIC" in (tmp_path / "reports/my_rod/report.html").read_text("utf-8").upper()
    thesis = docx.Document(tmp_path / "thesis.docx")
    assert "0.4718" in thesis.paragraphs[0].text and thesis.inline_shapes


def test_the_readmes_commands_and_what_it_shows_of_them(heatrig):
    lines = [line for line in "".join(blocks("README.md", "sh")).splitlines() if line.startswith("heatrig")]
    done = [heatrig(*shlex.split(line, comments=True)[1:]) for line in lines]
    assert {one.status for one in done} == {0}
    assert blocks("README.md", "text")[0] in done[-1].out


def test_the_python_example(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "raw_data/thesis", tmp_path / "raw_data/thesis")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(blocks("docs/python.md", "python")[0], names)
    assert len(names["free"]) == 150 and len(names["band"]) == 2
    assert (tmp_path / "out/processed/thesis/runs.csv").is_file()


def test_the_new_step_of_the_architecture_guide():
    names = {}
    exec(blocks("docs/architecture.md", "python")[0], names)
    step = rig_step(names["step"], {}, {}, ())
    assert evaluate(step.formula, {"h": 24.0, "rho": 1.2, "cp": 1000.0, "velocity": 2.0}) == pytest.approx(
        0.01
    )
