"""The look of the Word file, as named styles that a student can change in Word. Lengths are in twips."""

from reduce.document.language import Language
from reduce.document.math.typography import xml_text
from reduce.document.writers.word.package import RELATIONSHIPS, SCHEMAS

NAMESPACES = (
    f'xmlns:w="{SCHEMAS}/wordprocessingml/2006/main" xmlns:m="{SCHEMAS}/officeDocument/2006/math" '
    f'xmlns:r="{RELATIONSHIPS}" xmlns:wp="{SCHEMAS}/drawingml/2006/wordprocessingDrawing" '
    f'xmlns:a="{SCHEMAS}/drawingml/2006/main" xmlns:pic="{SCHEMAS}/drawingml/2006/picture"'
)
TEXT_WIDTH = 9412
PAPER = (  # A4
    '<w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1361" w:right="1247" w:bottom="1361" w:left="1247" '
    'w:header="680" w:footer="680" w:gutter="0"/>'
)
KEEP = "<w:keepNext/>"
ACCENT = "1D4F7C"


def numbered(level: int, is_appendix: bool) -> str:
    """Put a heading of `level` 1 to 4 in the list of sections, or in that of appendices."""
    number = 3 if is_appendix else 2
    return f'<w:numPr><w:ilvl w:val="{level - 1}"/><w:numId w:val="{number}"/></w:numPr>'


def _outline(number: int, form: str, start: int, words: str, is_centred: bool) -> str:
    """A list of headings: 1, 1.1 and so on. The first level has its own `form`, `start` and `words`.

    In right-to-left text the numbers are centred, since Word and LibreOffice take opposite sides for "left".
    """
    levels = ""
    for level, text in enumerate([words, "%1.%2", "%1.%2.%3", "%1.%2.%3.%4"]):
        room = 680 if text.startswith("%") else 1500
        side, hanging = ("center", room * 6 // 10) if is_centred else ("left", room)
        levels += (
            f'<w:lvl w:ilvl="{level}"><w:start w:val="{1 if level else start}"/>'
            f'<w:numFmt w:val="{"decimal" if level else form}"/><w:lvlText w:val="{xml_text(text)}"/>'
            f'<w:lvlJc w:val="{side}"/><w:pPr><w:ind w:left="{room}" w:hanging="{hanging}"/></w:pPr></w:lvl>'
        )
    return f'<w:abstractNum w:abstractNumId="{number}">{levels}</w:abstractNum>'


def _spacing(before: int, after: int) -> str:
    return f'<w:spacing w:before="{before}" w:after="{after}"/>'


def _tight(before: int, after: int, side: str = "left", indent: int = 0) -> str:
    """Single-spaced, whatever the text of the author's thesis is."""
    spacing = f'<w:spacing w:before="{before}" w:after="{after}" w:line="240" w:lineRule="auto"/>'
    return f'{spacing}<w:ind w:left="{indent}" w:firstLine="0"/><w:jc w:val="{side}"/>'


def _type(points: float, colour: str = "", bold: bool = False) -> str:
    size = round(2 * points)
    out = "<w:b/><w:bCs/>" * bold + (colour and f'<w:color w:val="{colour}"/>')
    return f'{out}<w:sz w:val="{size}"/><w:szCs w:val="{size}"/>'


def _box(line: str, fill: str) -> str:
    return (
        f'<w:pBdr><w:left w:val="single" w:sz="18" w:space="6" w:color="{line}"/></w:pBdr>'
        f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>{_spacing(160, 160)}'
        '<w:ind w:left="160"/><w:contextualSpacing/>'
    )


def _rule(side: str, eighths: int) -> str:
    return f'<w:{side} w:val="single" w:sz="{eighths}" w:space="0" w:color="000000"/>'


_CENTRE, _SOFT = '<w:jc w:val="center"/>', "505860"
_TAB = '<w:tabs><w:tab w:val="left" w:pos="{}"/></w:tabs>'
# By name: the properties of the paragraph, in the order that Word demands, and of its letters.
_PARAGRAPHS = {
    "Title": (_spacing(0, 80), _type(22, bold=True)),
    "Subtitle": (_spacing(0, 280), _type(12, _SOFT)),
    **{
        f"heading {n + 1}": (
            f'{KEEP}{_spacing(240 if n else 400, 120)}<w:outlineLvl w:val="{n}"/>',
            _type(points, bold=True),
        )
        for n, points in enumerate([15, 12.5, 11, 11])
    },
    "toc 1": (_TAB.format(480) + _spacing(40, 0), ""),
    "toc 2": (_TAB.format(1160) + _spacing(0, 0) + '<w:ind w:left="480"/>', _type(10)),
    "caption": ("<w:keepLines/>" + _spacing(200, 100) + _CENTRE, _type(10)),
    "header": (_CENTRE, _type(9.5, "8A5A00", bold=True)),
    "footer": (_CENTRE, _type(9.5)),
    "List Bullet": ('<w:numPr><w:numId w:val="1"/></w:numPr><w:contextualSpacing/>', ""),
    "Figure": (KEEP + _tight(200, 0, "center"), ""),
    "Equation": (_tight(60, 60, indent=240), ""),
    "Equation Number": (_tight(0, 0, "right"), ""),
    "Bibliography": (_spacing(0, 80) + '<w:ind w:left="400" w:hanging="400"/>', ""),
    "Numbered": (_spacing(0, 80) + '<w:ind w:left="400" w:hanging="400"/>', ""),
    "Remark": (_tight(80, 40), _type(9.5, _SOFT)),
    "Fact": (_tight(20, 20), _type(10)),
    "Cell": (_tight(20, 20), _type(8.5)),
    "Number": (_tight(20, 20, "right"), _type(8.5)),
    "Gap": (_tight(0, 0), _type(4)),
    "Note": (_box("8C959F", "F4F6F8"), ""),
    "Warning": (_box("B7791F", "FFF8E6"), ""),
    "Finding": (_box(ACCENT, "EEF4FA"), ""),
}
_FONT = " ".join(f'w:{script}="Times New Roman"' for script in ("ascii", "hAnsi", "cs"))
_MARGINS = '<w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar>'

STYLES = (
    f"<w:styles {NAMESPACES}><w:docDefaults><w:rPrDefault><w:rPr><w:rFonts {_FONT}/>{_type(11)}"
    f'<w:lang w:val="und"/></w:rPr></w:rPrDefault><w:pPrDefault><w:pPr><w:widowControl/>'
    f"{_spacing(0, 120)}</w:pPr></w:pPrDefault></w:docDefaults>"
    '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/></w:style>'
    + "".join(
        f'<w:style w:type="paragraph" w:styleId="{name.title().replace(" ", "")}"><w:name w:val="{name}"/>'
        f'<w:basedOn w:val="Normal"/><w:qFormat/><w:pPr>{paragraph}</w:pPr><w:rPr>{letters}</w:rPr></w:style>'
        for name, (paragraph, letters) in _PARAGRAPHS.items()
    )
    + f'<w:style w:type="table" w:styleId="Open"><w:name w:val="Open"/><w:tblPr>{_MARGINS}</w:tblPr>'
    '</w:style><w:style w:type="table" w:styleId="Formula"><w:name w:val="Formula"/>'
    '<w:tcPr><w:vAlign w:val="center"/></w:tcPr>'
    '</w:style><w:style w:type="table" w:styleId="Ruled"><w:name w:val="Ruled"/><w:tblPr>'
    f"<w:tblBorders>{_rule('top', 8)}{_rule('bottom', 8)}</w:tblBorders>{_MARGINS}</w:tblPr>"
    f'<w:tblStylePr w:type="firstRow"><w:tcPr><w:tcBorders>{_rule("bottom", 4)}</w:tcBorders></w:tcPr>'
    "</w:tblStylePr></w:style></w:styles>"
)


def styles(language: Language) -> str:
    """The styles, with the language that Word checks the spelling in."""
    attribute = "w:bidi" if language.right_to_left else "w:val"
    return STYLES.replace('w:val="und"', f'{attribute}="{xml_text(language.code)}"')


def numbering(language: Language, chapter: int | None) -> str:
    """The lists of bullets, of sections and of appendices."""
    sections, appendices = (
        "%1" if chapter is None else pattern.replace("{number}", "%1")
        for pattern in (language.chapter, language.appendix)
    )
    return (
        f'<w:numbering {NAMESPACES}><w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="1"/>'
        '<w:numFmt w:val="bullet"/><w:pStyle w:val="ListBullet"/><w:lvlText w:val="•"/>'
        '<w:pPr><w:ind w:left="400" w:hanging="260"/></w:pPr></w:lvl></w:abstractNum>'
        + _outline(1, "decimal", 1 if chapter is None else chapter, sections, language.right_to_left)
        + _outline(2, "upperLetter", 1, appendices, language.right_to_left)
        + "".join(f'<w:num w:numId="{n + 1}"><w:abstractNumId w:val="{n}"/></w:num>' for n in range(3))
        + "</w:numbering>"
    )


SETTINGS = (  # without it Word opens the file as one of Word 2007
    f'<w:settings {NAMESPACES}><w:compat><w:compatSetting w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat></w:settings>'
)
FONT_TABLE = (
    f'<w:fonts {NAMESPACES}><w:font w:name="Times New Roman"/><w:font w:name="Cambria Math"/></w:fonts>'
)


def theme() -> str:
    """The least theme that the schema allows. The styles use none of it, but Word's own tools offer it."""
    accents = ["1D4F7C", "0072B2", "D55E00", "009E73", "CC79A7", "E69F00"]
    colours = {"dk1": "000000", "lt1": "FFFFFF", "dk2": _SOFT, "lt2": "F4F6F8"}
    colours |= {f"accent{n}": colour for n, colour in enumerate(accents, 1)} | {
        "hlink": ACCENT,
        "folHlink": ACCENT,
    }
    palette = "".join(f'<a:{name}><a:srgbClr val="{colour}"/></a:{name}>' for name, colour in colours.items())
    font = '<a:latin typeface="Times New Roman"/><a:ea typeface=""/><a:cs typeface=""/>'
    fill = '<a:solidFill><a:schemeClr val="phClr"/></a:solidFill>'
    lists = {
        "fillStyleLst": fill,
        "lnStyleLst": f"<a:ln>{fill}</a:ln>",
        "effectStyleLst": "<a:effectStyle><a:effectLst/></a:effectStyle>",
        "bgFillStyleLst": fill,
    }
    formats = "".join(f"<a:{name}>{item * 3}</a:{name}>" for name, item in lists.items())
    return (
        f'<a:theme {NAMESPACES} name="heatrig"><a:themeElements><a:clrScheme name="heatrig">{palette}'
        f'</a:clrScheme><a:fontScheme name="heatrig"><a:majorFont>{font}</a:majorFont><a:minorFont>{font}'
        f'</a:minorFont></a:fontScheme><a:fmtScheme name="heatrig">{formats}</a:fmtScheme></a:themeElements>'
        "</a:theme>"
    )
