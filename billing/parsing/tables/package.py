"""The zip archive of XML parts that a workbook is. Only the parts that are asked for are read."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from functools import partial
from urllib.parse import unquote
from xml.parsers import expat

from billing.engine.text import Text
from billing.parsing.budget import spend
from billing.parsing.tables.rows import refusal

MAX_UNPACKED_BYTES = 200 * 1024 * 1024
MAX_TAGS = 20_000_000  # At five a cell, the largest table fits.
TOO_MANY_CELLS = Text("The workbook has too many cells or sheets. Save the sheet as CSV.")

_CHUNK = 1 << 16
# No spreadsheet writes XML beyond these, and the parser's own memory would grow with each.
_LONGEST_TAG, _MOST_NAMES, _DEEPEST = 1 << 18, 2000, 100

Attributes = dict[str, str]


class Damaged(ValueError):
    """The file is not a workbook as any spreadsheet writes one."""


class _Archive(io.BytesIO):
    """Charges for the list of parts, which `zipfile` reads whole and then takes apart."""

    is_listed = False

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        if not self.is_listed:
            spend(len(data) * 0.6, memory=len(data) * 12)
        return data


class PartReader:
    """Knows an element by its name alone, so Strict Open XML reads like the usual kind.

    Expat calls `start` and `end` millions of times, so each does its own bookkeeping.
    """

    def __init__(self) -> None:
        self.depth = 0
        self.texts: list[str] = []  # This is the text since the latest element began.

    def start(self, name: str, attributes: Attributes) -> None:
        self.depth += 1
        self.texts.clear()

    def end(self, name: str) -> None:
        self.depth -= 1

    def pause(self) -> None:
        """A chunk of the part has been read."""


def unprefixed(name: str) -> str:
    return name.rpartition(":")[2]


class Package:
    def __init__(self, data: bytes) -> None:
        archive = _Archive(data)
        self._zip = zipfile.ZipFile(archive)
        archive.is_listed = True
        # Programs differ in the case and the slashes of a part's name.
        self.parts = {
            part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()
        }
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in self.parts.values()) > MAX_UNPACKED_BYTES:
            problem = Text(
                "The workbook unpacks to more than %(size)s MB. Save the sheet as CSV.",
                size=MAX_UNPACKED_BYTES >> 20,
            )
            raise refusal(problem)

    def pay_for(self, name: str, microseconds_a_tag: float) -> None:
        """Count a part's tags, which takes a small share of the time that parsing them does."""
        part = self.parts[name]
        spend(200 + part.compress_size * 0.05 + part.file_size * 0.01)
        tags = 0
        for chunk in self._chunks(name):
            tags += (count := chunk.count(b"<"))
            if tags > MAX_TAGS:
                raise refusal(TOO_MANY_CELLS)
            # An empty element is its own end tag.
            handled = count + chunk.count(b"/>")
            marks = chunk.count(b"=") * 0.15 + sum(map(chunk.count, b"&\n\r")) * 0.03
            spend(handled * microseconds_a_tag + marks)

    def read(self, name: str, reader: PartReader) -> None:
        """Stream a part that has been paid for."""
        names: dict[str, str] = {}
        parser = expat.ParserCreate(intern=names)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler = reader.texts.append
        parser.StartDoctypeDeclHandler = _refuse_entities
        given = 0
        for chunk in self._chunks(name):
            parser.Parse(chunk)
            given += len(chunk)
            unfinished = given - parser.CurrentByteIndex + sum(map(len, reader.texts))
            if unfinished > _LONGEST_TAG or len(names) > _MOST_NAMES or reader.depth > _DEEPEST:
                raise Damaged
            reader.pause()
        parser.Parse(b"", True)
        reader.pause()

    def elements(self, name: str, *wanted: str) -> list[tuple[str, Attributes]]:
        """Return the wanted elements of a small part, in order."""
        reader = _Elements(wanted)
        self.pay_for(name, 0.7)
        self.read(name, reader)
        return reader.found

    def related(self, name: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each part that this one refers to, by its id."""
        folder, file = posixpath.split(name)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, _part_name(link["Target"])))[1:],
            )
            for _name, link in self.elements(f"{folder}/_rels/{file}.rels", "Relationship")
        }

    def _chunks(self, name: str) -> Iterator[bytes]:
        part = self.parts[name]
        # The other methods unpack a chunk whole, however large it turns out.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Damaged
        with self._zip.open(part) as stream:
            yield from iter(partial(stream.read, _CHUNK), b"")


class _Elements(PartReader):
    def __init__(self, wanted: tuple[str, ...]) -> None:
        super().__init__()
        self.wanted = wanted
        self.found: list[tuple[str, Attributes]] = []

    def start(self, name: str, attributes: Attributes) -> None:
        super().start(name, attributes)
        if (name := unprefixed(name)) in self.wanted:
            length = sum(map(len, attributes.values()))
            spend(5, memory=300 + 100 * len(attributes) + 4 * length)
            self.found.append((name, attributes))


def _part_name(target: str) -> str:
    return unquote(target[:255]).replace("\\", "/").lower()


def _refuse_entities(*_declaration: object) -> None:
    """Only a document type can declare entities, which may expand without end."""
    raise Damaged
