"""The zip archive of XML parts that a Word file is (ECMA-376, part 2)."""

import io
import zipfile

from reduce.document.math.typography import xml_text

SCHEMAS = "http://schemas.openxmlformats.org"
RELATIONSHIPS = f"{SCHEMAS}/officeDocument/2006/relationships"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_PACKAGE = "application/vnd.openxmlformats-package"
_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "theme": "application/vnd.openxmlformats-officedocument.theme+xml",
}
_MAIN, _CORE = "word/document.xml", "docProps/core.xml"


class Package:
    """The document's main part, and the parts in its folder that it refers to."""

    def __init__(self) -> None:
        self.parts: dict[str, str | bytes] = {}
        self.types = {_MAIN: f"{_WORD}.document.main+xml", _CORE: f"{_PACKAGE}.core-properties+xml"}
        self.links: list[tuple[str, str]] = []

    def add(self, name: str, kind: str, content: str | bytes) -> str:
        """Add XML, or a file of the kind "image". Returns the id by which the main part refers to it."""
        self.parts[f"word/{name}"] = content
        self.types[f"word/{name}"] = _TYPES.get(name[-3:] if kind == "image" else kind, f"{_WORD}.{kind}+xml")
        self.links.append((f"{RELATIONSHIPS}/{kind}", name))
        return f"rId{len(self.links)}"

    def to_bytes(self, main: str, title: str) -> bytes:
        """The file, given its main part. It holds no date, so the same parts give the same bytes."""
        listed = "".join(
            f'<Override PartName="/{path}" ContentType="{t}"/>' for path, t in self.types.items()
        )
        core = f"{SCHEMAS}/package/2006/relationships/metadata/core-properties"
        parts: dict[str, str | bytes] = {
            "[Content_Types].xml": f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
            f'<Default Extension="rels" ContentType="{_PACKAGE}.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{listed}</Types>',
            "_rels/.rels": _relationships([(f"{RELATIONSHIPS}/officeDocument", _MAIN), (core, _CORE)]),
            _MAIN: main,
            "word/_rels/document.xml.rels": _relationships(self.links),
            _CORE: f'<cp:coreProperties xmlns:cp="{SCHEMAS}/package/2006/metadata/core-properties" '
            f'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>{xml_text(title[:255])}</dc:title>'
            "</cp:coreProperties>",
        }
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for path, part in (parts | self.parts).items():
                content = _DECLARATION + part if isinstance(part, str) else part
                archive.writestr(
                    zipfile.ZipInfo(path),
                    content,
                    zipfile.ZIP_STORED if path.endswith(".png") else zipfile.ZIP_DEFLATED,
                    3,
                )
        return file.getvalue()


def _relationships(links: list[tuple[str, str]]) -> str:
    body = "".join(
        f'<Relationship Id="rId{n}" Type="{kind}" Target="{target}"/>'
        for n, (kind, target) in enumerate(links, 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{body}</Relationships>'
