"""Live pieces in an author's Word file: what follows the data, and what is never touched."""

from copy import deepcopy
from dataclasses import replace

import pytest
from docx.shared import Cm
from lxml import etree

from reduce.document.model import Column, Paragraph, Section, Sentence, Table, Value
from reduce.document.writers.word.package import RELATIONSHIPS
from reduce.document.writers.word.styles import NAMESPACES
from reduce.document.writers.word.writer import field, run_xml
from reduce.messages import InputError
from reduce.report.fixed_words import ENGLISH
from tests import programs
from tests.document.refresh.thesis import (
    element,
    lines,
    opened,
    parts,
    refresh,
    report,
    retyped,
    saved,
    typed,
    with_parts,
)

FIRST = "The coefficient is 71.3 ± 2.3. Nu rises by 7.13 in all. Table 1 has the runs."


def filled(*paragraphs, **settings):
    return refresh(typed(*paragraphs), **settings)[0]


def codes(account):
    return [message.code for message in account.messages]


def faults(content, tmp_path):
    """Those of the schemas that python-docx's own template does not have."""
    (tmp_path / "new.docx").write_bytes(content)
    (tmp_path / "bare.docx").write_bytes(typed("a"))
    return set(programs.office_faults(tmp_path / "new.docx")) - set(
        programs.office_faults(tmp_path / "bare.docx")
    )


def test_a_chapter_is_filled_in_and_follows_the_data(tmp_path):
    first = filled("Cover", "{{chapter}}")
    second, account = refresh(first, h=80.4)

    assert lines(first)[:5] == ["Cover", "Heated rod", "Results", FIRST, "Table 1. Results of the runs"]
    assert lines(second) == lines(filled("Cover", "{{chapter}}", h=80.4))
    assert ("Results", "71.3 ± 2.3", "80.4 ± 2.3") in [
        (c.heading, " ".join(c.old.split()), " ".join(c.new.split())) for c in account.changes
    ]
    assert (account.to_read, codes(account)) == ([], [])
    assert refresh(second, h=80.4)[0] is None
    assert sum(name.endswith(".png") for name in parts(second)) == 1
    assert not faults(second, tmp_path)


def test_placeholders_are_found_across_runs_and_keep_their_look():
    document = opened(
        typed("#Results", "So h = {|{ Fit.|free|.h }|} and {{fit.free.h}}, as {{fit.free.equation}}.")
    )
    document.paragraphs[1].runs[0].bold = True
    document.add_table(1, 1).cell(0, 0).text = "{{fit.free.h}}"
    document.sections[0].header.paragraphs[0].text = "{{fit.free.h}}"
    content, account = refresh(refresh(saved(document))[0], h=80.4)

    assert lines(content)[1:] == ["So h = 80.4 ± 2.3 and 80.4 ± 2.3, as Nu=0.804 Re0.60.", "80.4 ± 2.3"]
    assert [run.bold for run in opened(content).paragraphs[1].runs if "80.4" in run.text] == [True, None]
    assert opened(content).sections[0].header.paragraphs[0].text.startswith("80.4")
    assert [(heading, text[:6]) for heading, text in account.to_read] == [("Results", "So h =")]


def test_all_that_is_not_a_piece_is_unchanged():
    document = opened(typed("Mine.", "{{section.results}}", "Also mine."))
    citation = field("ADDIN ZOTERO_ITEM CSL_CITATION", run_xml("(Hilpert, 1933)"))
    tracked = f'<w:ins w:id="7" w:author="A">{run_xml("new")}</w:ins><w:del w:id="8" w:author="A"><w:r>'
    tracked += "<w:delText>{{fit.free.h}}</w:delText></w:r></w:del><m:oMath><m:r><m:t>x</m:t></m:r></m:oMath>"
    document.paragraphs[0]._p.addnext(element(f"<w:p>{citation}{tracked}</w:p>"))
    document.add_comment(document.paragraphs[0].runs, "Why?")
    before = saved(document)
    after = refresh(refresh(before)[0], h=80.4)[0]

    def own(content):
        body = opened(content).element.body
        return [etree.tostring(block, method="c14n") for block in (*body[:2], *body[-2:])]

    assert own(after) == own(before)
    assert {name for name, part in parts(before).items() if parts(after)[name] != part} == {
        "word/document.xml", "word/_rels/document.xml.rels", "[Content_Types].xml",
    }  # fmt: skip


def test_a_number_in_a_footnote_is_live():
    content = typed("Text")
    link = f'<Relationship Id="n" Type="{RELATIONSHIPS}/footnotes" Target="footnotes.xml"/></Relationships>'
    links = parts(content)["word/_rels/document.xml.rels"].replace(b"</Relationships>", link.encode())
    notes = (
        f'<w:footnotes {NAMESPACES}><w:footnote w:id="1"><w:p>{run_xml("{{fit.free.h}}")}</w:p></w:footnote>'
    )
    added = {"word/_rels/document.xml.rels": links, "word/footnotes.xml": f"{notes}</w:footnotes>"}
    content = refresh(refresh(with_parts(content, added))[0], h=80.4)[0]

    assert b"80.4" in parts(content)["word/footnotes.xml"]


def test_an_untouched_sentence_is_written_anew_and_an_edited_one_only_gets_its_numbers():
    content = retyped(filled("{{section.results}}"), "The coefficient is", "We measured")
    content, account = refresh(content, h=80.4, trend="falls")

    assert lines(content)[1] == "We measured 80.4 ± 2.3. Nu falls by 8.04 in all. Table 1 has the runs."
    assert [text[:11] for _, text in account.to_read] == ["We measured"]


def test_an_edited_sentence_whose_finding_has_gone_is_kept_and_marked():
    content, account = refresh(retyped(filled("{{section.results}}"), "in all", "overall"), trend="falls")

    assert "Nu falls by 7.13 in all. Nu rises by 7.13[?] overall." in lines(content)[1]
    assert codes(account) == ["piece_gone"]
    assert refresh(content, trend="falls")[0] is None


@pytest.mark.parametrize("addition", ["comment", "citation", "tracked"])
def test_a_sentence_with_the_authors_markup_is_never_removed(addition):
    document = opened(filled("{{section.results}}"))
    words = next(r for r in document.paragraphs[1].runs if "rises" in r.text)
    if addition == "comment":
        document.add_comment(words, "Why?")
    else:
        xml = (
            field("ADDIN ZOTERO_ITEM", run_xml("[]"))
            if addition == "citation"
            else '<w:ins w:id="90" w:author="A"/>'
        )
        for node in reversed(element(f"<w:p>{xml}</w:p>")):
            words._r.addnext(node)

    assert "Nu rises by" in lines(refresh(saved(document), trend="falls")[0])[1]


def test_what_is_new_is_added_and_what_the_author_deleted_stays_deleted(tmp_path):
    document = opened(filled("{{chapter}}", "#My own chapter"))
    document.paragraphs[2]._p.getparent().remove(document.paragraphs[2]._p)
    next(p for p in document.paragraphs if p.text == "Conclusions").insert_paragraph_before("My remark.")
    more = [
        Paragraph(Sentence(["Run ", Value(7), " is in doubt."])),
        Section("Drift", "drift", [Paragraph("None.")]),
    ]
    content = refresh(saved(document), more=more)[0]
    at = lines(content).index("Run 7 is in doubt.")

    assert FIRST not in lines(content)
    assert lines(content)[at - 1 : at + 5] == [
        "(1)",
        "Run 7 is in doubt.",
        "My remark.",
        "Drift",
        "None.",
        "Conclusions",
    ]
    assert not faults(content, tmp_path)
    assert lines(refresh(content)[0]) == lines(saved(document))


def test_a_figure_that_has_gone_leaves_a_chapter_and_is_marked_where_it_was_asked_for():
    content, account = refresh(filled("{{chapter}}", "#Mine", "{{figure.curve}}"), plotted=False)

    assert len(opened(content).inline_shapes) == 1
    assert lines(content)[-3:-1] == ["Mine", "[figure.curve?]"]
    assert "figure.curve is no longer among the results" in str(list(account.messages))
    assert "[figure.curve?]" not in lines(refresh(content)[0])


def test_a_figure_keeps_the_size_that_the_author_gave_it():
    document = opened(filled("{{figure.curve}}"))
    document.inline_shapes[0].width, document.inline_shapes[0].height = Cm(5), Cm(4)
    content = refresh(saved(document), h=80.4)[0]

    assert [(shape.width, shape.height) for shape in opened(content).inline_shapes] == [(Cm(5), Cm(4))]
    assert [part[-4:] for name, part in parts(content).items() if name.endswith(".png")] == [b"%x" % 8040]


def test_an_untouched_table_gains_rows():
    content = refresh(filled("{{table.runs}}"), runs="abc")[0]

    assert lines(content) == lines(filled("{{table.runs}}", runs="abc"))
    assert "81.3 ± 2.3" in lines(refresh(content, runs="abc", h=80.3)[0])


def test_an_edited_and_sorted_table_gets_each_number_in_its_own_row():
    document = opened(retyped(filled("{{table.runs}}"), "Run", "Test"))
    document.tables[0].rows[2]._tr.addnext(document.tables[0].rows[1]._tr)
    content, account = refresh(saved(document), h=80.4)

    assert lines(content)[1:] == ["Test", "h", "V", "b", "81.4 ± 2.3", "20.0", "a", "80.4 ± 2.3", "10.0"]
    assert codes(account) == []
    assert codes(refresh(content, runs="abc")[1]) == ["piece_edited"]


def test_a_row_of_the_authors_own_is_never_written_over():
    document = opened(filled("{{table.runs}}"))
    for cell, text in zip(document.tables[0].add_row().cells, ["Hilpert", "65.0 ± 1.0", "9.0"], strict=True):
        cell.text = text
    added, account = refresh(saved(document), h=80.4)
    document.tables[0]._tbl.remove(document.tables[0].rows[2]._tr)
    replaced, doubted = refresh(saved(document), h=80.4)

    assert lines(added)[-6:] == ["b", "81.4 ± 2.3", "20.0", "Hilpert", "65.0 ± 1.0", "9.0"]
    assert "65.0 ± 1.0" in lines(replaced)
    assert (codes(account), codes(doubted)) == ([], ["piece_edited"])


def test_each_of_two_studies_in_one_thesis_updates_only_its_own_pieces():
    document = opened(filled("{{chapter}}"))
    document.add_paragraph("{{chapter}}")
    both = refresh(saved(document), study="plate", h=20.0)[0]
    content, account = refresh(both, h=80.4)

    assert [line[:23] for line in lines(content) if "coefficient" in line] == [
        "The coefficient is 80.4", "The coefficient is 20.0",
    ]  # fmt: skip
    assert "Table 2 has the runs" in " ".join(lines(content))
    assert codes(account) == ["other_study"]
    assert refresh(content, study="plate", h=20.0)[0] is None


def test_words_typed_into_a_number_are_kept_and_a_number_typed_over_is_put_right():
    content = filled("{{fit.free.h}}")

    assert lines(refresh(retyped(content, "71.3", "about 71.3"), h=80.4)[0]) == [
        "about 71.3 ± 2.3[fit.free.h?]"
    ]
    assert lines(refresh(retyped(content, "71.3", "75.0"))[0]) == ["71.3 ± 2.3"]


def test_pieces_pasted_from_the_report_are_live_also_when_word_has_dropped_their_bookmarks():
    source, document = opened(report()), opened(typed("Mine."))
    text = next(p._p for p in source.paragraphs if p.text.startswith("The coefficient"))
    again = deepcopy(text)
    etree.strip_elements(again, "{*}bookmarkStart", "{*}bookmarkEnd")
    document.element.body[:0] = [text, again, source.tables[0]._tbl]
    first, second, *table = lines(refresh(saved(document), h=80.4, trend="falls")[0])

    assert (
        first == "The coefficient is 80.4 ± 2.3. Nu falls by 8.04 in all. Table 1 of the report has the runs."
    )
    assert second.startswith("The coefficient is 80.4 ± 2.3. Nu rises by 7.13[?]")
    assert "81.4 ± 2.3" in table


def test_the_report_itself_is_current():
    assert refresh(report())[0] is None


def test_captions_take_the_words_and_the_count_of_the_authors():
    document = opened(typed("#One", "#Two", "As {{table.runs}} shows.", "End."))
    label = run_xml("Tab. 2-") + field(r"SEQ Tab. \* ARABIC \s 1", run_xml("1")) + run_xml(": Mine")
    document.paragraphs[1]._p.addnext(caption := element(f"<w:p>{label}</w:p>"))
    caption.addnext(document.add_table(1, 1, "Light List")._tbl)
    content = refresh(saved(document))[0]

    assert lines(content)[3:5] == ["As Tab. 2-2 shows.", "Tab. 2-2: Results of the runs"]
    assert opened(content).tables[1].style.name == "Light List"


def test_a_piece_takes_the_width_and_the_direction_of_its_place(tmp_path):
    document = opened(typed("{{section.results}}", "قيمة {{fit.free.h}} فقط"))
    document.sections[0].left_margin = document.sections[0].right_margin = Cm(7.5)
    document.styles["Normal"].element.get_or_add_pPr().append(element("<w:bidi></w:bidi>"))
    content = refresh(saved(document), language=replace(ENGLISH, table="جدول {number}"))[0]
    section = opened(content).sections[0]

    assert opened(content).inline_shapes[0].width == section.page_width - 2 * section.left_margin
    assert opened(content).tables[0].table_direction
    assert "\u200e71.3\u00a0±\u00a02.3\u200e" in opened(content).paragraphs[-1].text
    assert not faults(content, tmp_path)


def test_synthetic_numbers_are_marked_until_the_data_are_real():
    content = filled(
        "#Mine", "It is {{fit.free.h}}.", "{{table.runs}}", "{{section.conclusions}}", banner="Synthetic"
    )

    assert [line for line in lines(content) if line.endswith("[synthetic]")] == [
        "It is 71.3 ± 2.3. [synthetic]", "Table 1. Results of the runs [synthetic]",
        "1.It ends at 142.6. [synthetic]",
    ]  # fmt: skip
    assert refresh(content, banner="Synthetic")[0] is None
    assert "synthetic" not in " ".join(lines(refresh(content)[0]))


def test_a_mistyped_name_stays_and_gets_the_nearest():
    content, account = refresh(typed("{{fit.fre.h}}"))

    assert content is None
    assert "Did you mean fit.free.h" in str(next(iter(account.messages)))


@pytest.mark.parametrize("is_arabic", [False, True])
def test_pieces_stay_live_after_libreoffice_has_saved_the_file(tmp_path, is_arabic):
    document = opened(typed("{{chapter}}", "Mine: {{fit.free.h}}, {{fit.free.equation}}."))
    if is_arabic:
        document.styles["Normal"].element.get_or_add_pPr().append(element("<w:bidi></w:bidi>"))
    (tmp_path / "a.docx").write_bytes(refresh(saved(document), banner="S")[0])
    content = programs.office_convert(tmp_path / "a.docx", "docx", tmp_path).read_bytes()
    today = {"h": 80.4, "trend": "falls", "banner": "S", "notes": ["* Left out."]}
    after, account = refresh(content, **today)
    expected = refresh(saved(document), **today)[0]

    assert refresh(content, banner="S")[0] is None
    assert [line.replace(" ", "") for line in lines(after)] == [
        line.replace(" ", "") for line in lines(expected)
    ]
    assert codes(account) == []
    assert "figure.curve" in [change.name for change in account.changes]


def test_a_damaged_or_protected_file_is_refused():
    content = typed("{{chapter}}")
    protection = f'<w:settings {NAMESPACES}><w:documentProtection w:edit="readOnly" w:enforcement="1"/>'
    for bad, code in (
        (content[:-500], "word_damaged"),
        (b"", "word_damaged"),
        (with_parts(content, {"word/document.xml": "<a>"}), "word_damaged"),
        (with_parts(content, {"word/settings.xml": f"{protection}</w:settings>"}), "word_protected"),
        (b"\xd0\xcf\x11\xe0" + content, "word_protected"),
    ):
        with pytest.raises(InputError) as refusal:
            refresh(bad)
        assert refusal.value.messages[0].code == code


@pytest.mark.parametrize("typing", ["}}fit.free.h{{", "{{fit.free.h{{", "{fit.free.h}}", "{{fit.free.h}"])
def test_braces_may_be_mirrored_or_one_short(typing):
    assert lines(filled(f"{{a}} {typing} and {{{{fit.free.h}}}} {{chapter}}")) == [
        "{a} 71.3 ± 2.3 and 71.3 ± 2.3 {chapter}"
    ]


@pytest.mark.parametrize(
    ("xml", "code"),
    [
        ("<m:oMath><m:r><m:t>h={{fit.free.h}}</m:t></m:r></m:oMath>", "piece_misplaced"),
        (
            f"<w:sdt><w:sdtPr><w:text/></w:sdtPr><w:sdtContent>{run_xml('{{fit.free.h}}')}</w:sdtContent></w:sdt>",
            "piece_misplaced",
        ),
        (
            run_xml(" ADDIN heatrig:rod fit.free.h 4znpp2d brmhax2 71.3"),
            "piece_edited",
        ),  # as LibreOffice leaves it
    ],
)
def test_a_number_that_cannot_be_live_is_named(xml, code):
    document = opened(typed("Mine."))
    document.element.body.insert(0, element(f"<w:p>{xml}</w:p>"))
    content, account = refresh(saved(document))

    assert (content, codes(account)) == (None, [code])


@pytest.mark.parametrize(("is_whole", "text"), [(True, "80.4 ± 2.3"), (False, "71.3 ± 2.39[fit.free.h?]")])
def test_a_number_that_was_inserted_whole_while_changes_were_tracked_is_live(is_whole, text):
    document = opened(filled("{{fit.free.h}}"))
    result = [part._r for part in document.paragraphs[0].runs if part.text]
    result[-1].addnext(tracked := element('<w:ins w:id="90" w:author="A"></w:ins>'))
    tracked.extend(result if is_whole else element(f"<w:p>{run_xml('9')}</w:p>"))

    assert lines(refresh(saved(document), h=80.4)[0]) == [text]


def test_a_new_caption_counts_on_from_one_whose_switches_libreoffice_has_dropped():
    document = opened(filled("#One", "{{table.runs}}", "{{table.runs}}"))
    [code for code in document.element.iter("{*}instrText") if "SEQ" in code.text][1].text += r"\s 1"

    assert refresh(saved(document))[0] is None


def test_a_table_stays_live_without_its_first_heading_and_last_column():
    document = opened(filled("{{table.runs}}"))
    document.tables[0].cell(0, 0).text = "Run"
    for row in document.tables[0].rows:
        row._tr.remove(row._tr.tc_lst[-1])

    assert lines(refresh(saved(document), h=80.4)[0])[-4:] == ["a", "80.4 ± 2.3", "b", "81.4 ± 2.3"]


def test_brackets_around_the_authors_caption_numbers_are_kept_in_pairs():
    document = opened(typed("#One", "See {{table.runs}} and {{figure.curve}}."))
    label = run_xml("Table (4-") + field(r"SEQ Table \* ARABIC", run_xml("1")) + run_xml("): Mine")
    document.paragraphs[0]._p.addnext(element(f"<w:p>{label}</w:p>"))
    texts = lines(refresh(saved(document))[0])

    assert texts[2:4] == ["See Table (4-2) and Figure (4-1).", "Table (4-2): Results of the runs"]
    assert texts[-1] == "Figure (4-1): The curve"


def test_a_figure_that_has_gone_stays_with_a_caption_that_the_author_edited():
    content, account = refresh(retyped(filled("{{chapter}}"), "The curve", "My curve"), plotted=False)

    assert len(opened(content).inline_shapes) == 1
    assert codes(account) == ["piece_gone"]


def test_a_caption_follows_a_change_of_language_and_an_edited_one_is_to_be_read_again():
    arabic = replace(ENGLISH, table="جدول {number}", right_to_left=True)
    content = filled("{{table.runs}}")
    turned = refresh(content, caption="النتائج", language=arabic)[0]
    account = refresh(retyped(content, "Results", "Data"), caption="Results of run 5", h=80.4)[1]

    assert lines(turned)[0] == "جدول 1. النتائج"
    assert opened(turned).paragraphs[0]._p.xpath("w:pPr/w:bidi")
    assert account.to_read == [("", "Table 1. Data of the runs")]


def test_changes_are_listed_in_the_order_of_the_file():
    account = refresh(filled("#A", "{{table.runs}}", "#B", "{{fit.free.h}}"), h=80.4)[1]

    assert [change.heading for change in account.changes] == ["A", "A", "B"]


def test_a_table_that_has_moved_to_another_section_is_not_added_twice():
    table, text = Table("ranges", Sentence("The ranges"), [Column("h")], [[Value(1)]]), Paragraph("None.")
    content = filled("{{chapter}}", more=[Section("More", "more", [text, table])])
    content = refresh(content, more=[table, Section("More", "more", [text])], h=80.4)[0]

    assert sum("The ranges" in line for line in lines(content)) == 1


def test_an_old_equation_is_listed_with_its_power_sign():
    _, account = refresh(filled("So {{fit.free.equation}}."), h=80.4)

    assert [("^" in change.old, "^" in change.new) for change in account.changes] == [(True, True)]
