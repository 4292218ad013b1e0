"""A document as a new Word file, whose pieces stay live when they are pasted into another."""

from reduce.document.model import Document, Section
from reduce.document.writers.word import styles
from reduce.document.writers.word.outline import DocumentOutline
from reduce.document.writers.word.package import Package
from reduce.document.writers.word.styles import NAMESPACES
from reduce.document.writers.word.writer import (
    CHAPTER_FIELD,
    Setting,
    WordWriter,
    caption_form,
    field,
    field_mark,
    field_start,
    paragraph_xml,
    run_xml,
)


def to_docx(document: Document) -> bytes:
    """The bytes of the file. The same document gives the same bytes."""
    package, language, is_chapter = Package(), document.language, document.chapter is not None
    package.add("styles.xml", "styles", styles.styles(language))
    package.add("numbering.xml", "numbering", styles.numbering(language, document.chapter))
    package.add("settings.xml", "settings", styles.SETTINGS)
    package.add("fontTable.xml", "fontTable", styles.FONT_TABLE)
    package.add("theme/theme1.xml", "theme", styles.theme())

    def add_image(ending: str, content: bytes) -> str:
        return package.add(f"media/{len(package.parts)}.{ending}", "image", content)

    chapter = CHAPTER_FIELD if is_chapter else ""
    captions = {kind: caption_form(kind, language, chapter) for kind in ("table", "figure", "equation")}
    setting = Setting(styles.TEXT_WIDTH, language.right_to_left, 1 + is_chapter, captions, is_report=True)
    writer, margins = WordWriter(DocumentOutline(document), setting, add_image), ""
    for kind, tag, runs in (
        ("header", "hdr", writer.text(document.banner)),
        ("footer", "ftr", field("PAGE", run_xml("1"))),
    ):
        xml = f"<w:{tag} {NAMESPACES}>{paragraph_xml(kind.title(), runs, writer.direction)}</w:{tag}>"
        margins += f'<w:{kind}Reference w:type="default" r:id="{package.add(f"{kind}.xml", kind, xml)}"/>'
    title, *passages = writer.outline.passages
    body = writer.passage(title)
    if document.subtitle:
        body += paragraph_xml("Subtitle", writer.text(document.subtitle), writer.direction)
    body += _contents(writer) + writer.passages(passages)
    body += f"<w:sectPr>{margins}{styles.PAPER}{writer.direction}</w:sectPr>"
    return package.to_bytes(f"<w:document {NAMESPACES}><w:body>{body}</w:body></w:document>", document.title)


def _contents(writer: WordWriter) -> str:
    """A table of contents as a field. Word adds the page numbers when the field is updated."""
    document = writer.document
    sections = [section for anchor, section in document.sections.items() if document.depths[anchor] <= 2]
    if not (document.contents and sections):
        return ""

    def entry(section: Section) -> str:
        runs = f"{run_xml(document.number(section))}<w:r><w:tab/></w:r>{writer.text(section.title)}"
        return f'<w:hyperlink w:anchor="{writer.outline.target_name(section.anchor)}">{runs}</w:hyperlink>'

    entries = list(map(entry, sections))
    entries[0] = field_start(f'TOC \\o "1-{writer.setting.top + 1}" \\h \\z') + entries[0]
    entries[-1] += field_mark("end")
    return "".join(
        paragraph_xml(f"Toc{document.depths[section.anchor]}", runs, writer.direction)
        for section, runs in zip(sections, entries, strict=True)
    )
