"""Opening an XML score safely: zipped or not, in any encoding, with no entity expanded or fetched."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from lxml import etree

from scores.errors import ScoreError
from scores.files.text import decode
from scores.limits import MAX_NESTING, MAX_UNZIPPED_BYTES, check_count

Element: TypeAlias = Any  # lxml ships no types

MAX_ELEMENTS = 10_000_000
_CHUNK_CHARACTERS = 2**16
_CONTAINER = "meta-inf/container.xml"
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(rb"""\A\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", re.IGNORECASE)
_CONTROL_CHARACTERS = [chr(code) for code in range(1, 32) if chr(code) not in "\t\n\r"]
_ENTITY_USE = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z_:][\w.:-]*;)")
_TOO_DEEP = etree.XPath("boolean(" + "/*" * (MAX_NESTING + 1) + ")")


def xml_text(data: bytes, path: Path) -> str:
    """Return the text of an XML file, or of the score inside a zip file, made safe to parse."""
    return _safe_text(_unzip(data, path) if data.startswith(b"PK") else data, path)


def parse(text: str, path: Path) -> Element:
    """Return the root of a document, with no namespaces on its tags."""
    (root,) = stream(text, path, None)
    return root


def root_name(text: str, path: Path) -> str:
    parser = _parser(events=("start",))
    with _our_errors(path):
        for start in range(0, len(text), 256):
            parser.feed(text[start : start + 256].encode(errors="replace"))
            for _, root in parser.read_events():
                return str(root.tag.rpartition("}")[2])
        return str(parser.close().tag.rpartition("}")[2])


def stream(text: str, path: Path, tag: str | None) -> Iterator[Element]:
    """Yield each `tag` as soon as it is whole, and then the root. The caller may clear what it has read."""
    parser = _parser(events=("end",) if tag else (), tag=tag and f"{{*}}{tag}", remove_blank_text=bool(tag))
    with _our_errors(path):
        for start in range(0, len(text), _CHUNK_CHARACTERS):
            parser.feed(text[start : start + _CHUNK_CHARACTERS].encode(errors="replace"))
            for _, element in parser.read_events():
                if element.tag != tag:
                    _drop_namespaces(element if "}" not in _root(element).tag else _root(element))
                yield element
        root = parser.close()
    if _TOO_DEEP(root):
        raise _too_deep(path)
    if "}" in root.tag:
        _drop_namespaces(root)
    yield root


def _root(element: Element) -> Element:
    return element.getroottree().getroot()


def _drop_namespaces(top: Element) -> None:
    for element in top.iter():
        element.tag = element.tag.rpartition("}")[2]


def _parser(**options: Any) -> Any:
    return etree.XMLPullParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        **options,
    )


@contextmanager
def _our_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as fault:
        if fault.code == etree.ErrorTypes.ERR_NO_MEMORY:
            raise MemoryError from None
        if "depth" in fault.msg:
            raise _too_deep(path) from None
        cause = fault.msg.split(", line ")[0]
        raise ScoreError(f"{path}: line {fault.lineno}: not well-formed XML: {cause}") from None


def _too_deep(path: Path) -> ScoreError:
    return ScoreError(f"{path}: more than the limit of {MAX_NESTING} levels of nesting")


def _safe_text(data: bytes, path: Path) -> str:
    text = _decode(data, path)
    if not text or text.isspace():
        raise ScoreError(f"{path}: the file is empty")
    if "<!ENTITY" in text:
        raise ScoreError(f"{path}: declares XML entities, which are never expanded; export it again")
    if len(text) > MAX_ELEMENTS:
        check_count(path, text.count("<") - text.count("</"), MAX_ELEMENTS, "XML elements")
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
    for character in _CONTROL_CHARACTERS:  # XML forbids them, yet lyrics hold them
        text = text.replace(character, " ")
    return _ENTITY_USE.sub(r"&amp;\1", text)


def _decode(data: bytes, path: Path) -> str:
    """Believe a declared encoding only of bytes that are not UTF-8, since editors re-save and leave it."""
    declared = _DECLARED_ENCODING.match(data)
    if declared and not declared[1].lower().startswith((b"utf", b"iso-8859-1")):
        for encoding in ("utf-8", declared[1].decode()):
            try:
                return decode(data.decode(encoding).encode(), path)
            except (UnicodeError, LookupError):
                continue
    return decode(data, path)


def _unzip(data: bytes, path: Path) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _member(archive, _score_name(archive, path), path)
    except ScoreError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as fault:
        raise ScoreError(f"{path}: a damaged or locked zip file: {fault}") from None


def _score_name(archive: zipfile.ZipFile, path: Path) -> str:
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if _CONTAINER in names:
        container = parse(_safe_text(_member(archive, names[_CONTAINER], path), path), path)
        for entry in container.iter("{*}rootfile"):
            if name := names.get(entry.get("full-path", "").lower()):
                return name
    for lowered, name in names.items():
        if lowered.endswith((".xml", ".musicxml")) and not lowered.startswith(("meta-inf/", "__macosx/")):
            return name
    raise ScoreError(f"{path}: a zip file with no MusicXML score in it")


def _member(archive: zipfile.ZipFile, name: str, path: Path) -> bytes:
    entry = archive.getinfo(name)
    if entry.file_size > MAX_UNZIPPED_BYTES:
        raise ScoreError(f"{path}: unzips to more than the limit of {MAX_UNZIPPED_BYTES // 2**20} MB")
    # Only deflate is unpacked in bounded steps, and MusicXML allows no other method.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ScoreError(f"{path}: zipped by a method other than deflate; export it again")
    with archive.open(entry) as file:
        return file.read(entry.file_size)
