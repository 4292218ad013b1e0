"""The chapter in other languages: nothing escapes the catalogue, and a faulty catalogue is refused."""

import io
import re
import tomllib
from pathlib import Path

import pytest
from babel.messages import pofile

import reduce
from reduce.document.chart import Panel
from reduce.document.writers.content import plain
from reduce.document.writers.html import to_html
from reduce.messages import InputError
from reduce.report.catalogues import LOCALES
from reduce.report.parts import ReportParts
from scripts.extract_messages import TEMPLATE, template
from tests.report.conftest import words_of

EXAMPLES = Path(__file__).parents[2] / "raw_data"
CYRILLIC = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "абцдефгхийклмнопщрстувшжызАБЦДЕФГХИЙКЛМНОПЩРСТУВШЖЫЗ",
)
HEADER = 'msgid ""\nmsgstr ""\n"Language: {}\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'
SMALL = {"rig": "custom", "inputs": {"x": {"value": 4, "systematic": 0.4}}, "equations": {"y": "sqrt(x)"}}


def disguised(text):
    return re.sub(r"\{\w+\}|[^{]+", lambda m: m[0] if m[0][0] == "{" else m[0].translate(CYRILLIC), text)


@pytest.fixture(scope="module")
def pseudo(tmp_path_factory):
    """A catalogue that spells every text in Cyrillic letters."""
    catalogue, path = template(), tmp_path_factory.mktemp("language") / "pseudo.po"
    catalogue.locale = "en"
    for entry in (entry for entry in catalogue if entry.id):
        entry.string = tuple(map(disguised, entry.id)) if entry.pluralizable else disguised(entry.id)
    with path.open("wb") as file:
        pofile.write_po(file, catalogue)
    return path


def in_other_letters(table):
    """The author's own words of a study, which no catalogue could know."""
    if isinstance(table, list):
        return list(map(in_other_letters, table))
    if not isinstance(table, dict):
        return table
    own = ("title", "description", "caption", "label")
    return {key: disguised(item) if key in own else in_other_letters(item) for key, item in table.items()}


def figure_words(chart):
    for panel in chart.panels:
        yield from (panel.x.label, panel.y.label)
        if isinstance(panel, Panel):
            yield from (panel.key, panel.title, *(mark.label for mark in (*panel.dots, *panel.curves)))
        else:
            yield from (*panel.layers, *(label for label, _ in panel.groups))


@pytest.mark.parametrize("name", ["thesis", "exchanger", "cooling_curve", "flat_plate", "twisted_tape"])
def test_no_english_is_left_in_a_chapter_or_its_figures(name, pseudo):
    study = in_other_letters(tomllib.loads((EXAMPLES / name / "study.toml").read_text("utf-8")))
    study["data"]["file"] = str(EXAMPLES / name / study["data"]["file"])
    study["report"] = {"language": str(pseudo)}
    parts = ReportParts(reduce.run(study))
    # Left out: formulas and subscripts, the list of references, and the study's names for its quantities.
    page = to_html(parts.document).replace("<sub>", " <sub>")
    page = re.sub(r'<(math|sub)\b.*?</\1>|<section id="references".*?</section>', " ", page, flags=re.DOTALL)
    figures = [plain(text) for chart in parts.charts.values() for text in figure_words(chart)]
    text = re.sub(
        r"_[\w,]+", " ", words_of(page.partition('<section id="provenance"')[0]) + " ".join(figures)
    )

    cited = " ".join(work.citation for work in parts.cited.values())
    names = [*study.get("instruments", ()), *study.get("series", ()), *(fit["name"] for fit in study["fits"])]
    subscripts = [row[0] for row in parts.table_rows("symbols")]
    known = {*re.findall(r"\w+", " ".join([cited, *names, *subscripts]).replace("_", " ")), "deg", "min"}
    assert set(re.findall(r"\b[a-z]{3,}\b|\b(?:to|of|in|is|at|by)\b", text)) - known == set()
    assert "Цонцлусионс" in text and " and " not in re.sub(r"[A-Z]\w+ and [A-Z]", "", text)


def test_the_template_is_up_to_date():
    stored = pofile.read_po(io.BytesIO(TEMPLATE.read_bytes()))

    assert {e.id for e in stored} == {e.id for e in template()}, "Run python -m scripts.extract_messages"


def with_catalogue(tmp_path, content):
    (tmp_path / "mine.po").write_bytes(content if isinstance(content, bytes) else content.encode())
    return reduce.run(SMALL | {"report": {"language": str(tmp_path / "mine.po")}})


def test_a_users_catalogue_gives_its_words_and_its_direction_and_the_rest_stays_english(tmp_path):
    content = (
        "\ufeff" + HEADER.format("he") + 'msgid "{quantity} is {value}."\nmsgstr "{value} הוא {quantity}."\n'
    )
    result = with_catalogue(tmp_path, content.replace("\n", "\r\n"))
    document = ReportParts(result).document
    text = words_of(to_html(document))

    assert tmp_path / "mine.po" in result.files  # so that it is packed and watched
    assert (document.language.code, document.language.right_to_left) == ("he", True)
    assert "2.00 ± 0.10 הוא y." in re.sub("[\u2066-\u2069\u200e\u200f]", "", text) and "Conclusions" in text


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (HEADER.format("de") + 'msgid "{quantity} is {value}."\nmsgstr "{quantity} ist gut."', "{value}"),
        (HEADER.format("de") + 'msgid "Summary"\nmsgstr "{Inhalt}"', "line 6"),
        ((HEADER.format("de") + 'msgid "Summary"\nmsgstr "Überblick"').encode("cp1252"), "UTF-8"),
        ('msgid "Summary"\nmsgstr "Kurzfassung"', "lacks the language"),
        ("Summary = Kurzfassung", "Line 1"),
    ],
)
def test_a_faulty_catalogue_is_refused_with_its_key(tmp_path, content, advice):
    with pytest.raises(InputError) as refusal:
        with_catalogue(tmp_path, content)

    (message,) = refusal.value.messages
    assert message.place.key == ("report", "language") and advice in message.sentence


@pytest.mark.parametrize(("language", "advice"), [("de", '"tr.po"'), ("de.po", "heatrig.pot")])
def test_an_unknown_language_says_how_to_add_one(language, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        reduce.run(SMALL | {"report": {"language": language}})


@pytest.mark.parametrize("path", sorted(LOCALES.glob("*.po")), ids=lambda path: path.stem)
def test_each_of_our_own_languages_is_whole(path):
    catalogue = pofile.read_po(io.BytesIO(path.read_bytes()))
    done = {e.id for e in catalogue if not e.fuzzy and e.string and all(e.string)}

    assert [e.id for e in template() if e.id and e.id not in done] == []
    assert ReportParts(reduce.run(SMALL | {"report": {"language": path.stem}})).language.code == path.stem
