"""The parts of an author's Word file. One that a refresh does not change keeps its very bytes."""

import hashlib
import io
import posixpath
import zipfile
import zlib

from lxml import etree

from reduce.document.refresh.markup import Element, W, is_on
from reduce.document.writers.word.package import RELATIONSHIPS, SCHEMAS
from reduce.messages import InputError, Place

_TYPES = "[Content_Types].xml"
_LINKS = f"{SCHEMAS}/package/2006/relationships"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # begins an encrypted file, and one of Word 97
_MOST_BYTES = 2**30  # when unpacked
_PARSER = etree.XMLParser(resolve_entities=False, huge_tree=True)
_SAVE_AGAIN = "Open it in Word, and save it as a Word Document (.docx)."


class AuthorFile:
    """`stories` are the roots of the parts that hold text, by name: the body, notes, headers and footers."""

    def __init__(self, content: bytes, name: str) -> None:
        self.place = Place(name)
        self._trees: dict[str, tuple[Element, bytes]] = {}  # each with what it was when it was read
        if content.startswith(_COMPOUND_FILE):
            advice = f"Remove its password, under File > Info > Protect Document. {_SAVE_AGAIN}"
            text = "It is encrypted, or in the old format .doc."
            raise InputError(self.place, text, advice, code="word_protected")
        try:
            self._read(content)
        except (
            zipfile.BadZipFile,
            zlib.error,
            etree.LxmlError,
            LookupError,
            EOFError,
            ValueError,
            RuntimeError,
        ):
            text = "It is damaged, or is not a Word file."
            raise InputError(self.place, text, _SAVE_AGAIN, code="word_damaged") from None
        self._refuse_if_protected()

    def _read(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MOST_BYTES:
                text = "It holds more than 1 GB."
                raise InputError(self.place, text, "Keep each chapter in a file.", code="word_damaged")
            self.parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
        self.main = self._linked("", "officeDocument")[0]
        kinds = ("footnotes", "endnotes", "header", "footer")
        names = [self.main, *(name for kind in kinds for name in self._linked(self.main, kind))]
        self.stories = {name: self._tree(name) for name in names}
        self.body = self.stories[self.main].findall(f"{W}body")[0]
        self.styles, self.numbering, self.settings = (
            next(map(self._tree, self._linked(self.main, kind)), etree.Element(kind))
            for kind in ("styles", "numbering", "settings")
        )

    def _refuse_if_protected(self) -> None:
        restricted = self.settings.find(f"{W}documentProtection")
        is_restricted = restricted is not None and is_on(restricted.get(f"{W}enforcement", "0"))
        is_signed = any(name.startswith("_xmlsignatures/") for name in self.parts)
        if is_restricted or is_signed or self.settings.find(f"{W}writeProtection") is not None:
            advice = "In Word, remove its protection or signature under File > Info > Protect Document."
            raise InputError(self.place, "It is protected against changes.", advice, code="word_protected")

    def _tree(self, name: str) -> Element:
        if name not in self._trees:
            root = etree.fromstring(self.parts[name], _PARSER)
            self._trees[name] = root, _serialized(root)
        return self._trees[name][0]

    def _links(self, part: str) -> Element:
        folder, file = posixpath.split(part)
        name = posixpath.join(folder, "_rels", f"{file}.rels")
        if name not in self.parts and name not in self._trees:
            root = etree.Element(f"{{{_LINKS}}}Relationships", nsmap={None: _LINKS})
            self._trees[name] = root, _serialized(root)
        return self._tree(name)

    def _linked(self, part: str, kind: str) -> list[str]:
        return [
            _target(part, link) for link in self._links(part) if link.get("Type") == f"{RELATIONSHIPS}/{kind}"
        ]

    def story_of(self, element: Element) -> str:
        """The name of the part that holds an element."""
        root = element.getroottree().getroot()
        return next(name for name, story in self.stories.items() if story is root)

    def add_image(self, story: str, ending: str, content: bytes) -> str:
        """Store a picture, and give the id by which the `story` refers to it."""
        stem, links, types = (
            f"heatrig{hashlib.sha256(content).hexdigest()[:16]}",
            self._links(story),
            self._tree(_TYPES),
        )
        name = posixpath.join(posixpath.dirname(story), "media", f"{stem}.{ending}")
        self.parts[name] = content
        if not any(entry.get("Extension", "").lower() == ending for entry in types):
            kind = "image/png" if ending == "png" else "image/svg+xml"
            types.insert(
                0,
                types.makeelement(types.tag.replace("Types", "Default"), Extension=ending, ContentType=kind),
            )
        if not any(link.get("Id") == stem for link in links):
            attributes = {"Id": stem, "Type": f"{RELATIONSHIPS}/image", "Target": f"media/{stem}.{ending}"}
            etree.SubElement(links, f"{{{_LINKS}}}Relationship", attributes)
        return stem

    def image(self, story: str, link_id: str) -> bytes:
        """The picture that the `story` refers to by an id, or nothing."""
        targets = (_target(story, link) for link in self._links(story) if link.get("Id") == link_id)
        return self.parts.get(next(targets, ""), b"")

    def drop_image(self, story: str, link_id: str) -> None:
        """Take out a picture that was replaced, unless something else in the file still shows it."""
        if self.stories[story].xpath("boolean(//@*[. = $id])", id=link_id):
            return
        links = self._links(story)
        for link in [link for link in links if link.get("Id") == link_id]:
            links.remove(link)
            name = _target(story, link)
            listings = [part for part in {*self.parts, *self._trees} if part.endswith(".rels")]
            contents = (
                _serialized(self._trees[p][0]) if p in self._trees else self.parts[p] for p in listings
            )
            if not any(posixpath.basename(name).encode() in content for content in contents):
                self.parts.pop(name, None)
                for entry in [entry for entry in self._tree(_TYPES) if entry.get("PartName") == f"/{name}"]:
                    entry.getparent().remove(entry)

    def to_bytes(self) -> bytes:
        """The file as it now stands."""
        changed = {
            name: now for name, (root, was) in self._trees.items() if (now := _serialized(root)) != was
        }
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in (self.parts | changed).items():
                is_packed = name.lower().endswith((".png", ".jpg", ".jpeg"))
                method = zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED
                archive.writestr(zipfile.ZipInfo(name), content, method, 3)
        return file.getvalue()


def _serialized(root: Element) -> bytes:
    return etree.tostring(root.getroottree(), xml_declaration=True, encoding="UTF-8", standalone=True)


def _target(part: str, link: Element) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(part), link.get("Target"))).lstrip("/")
