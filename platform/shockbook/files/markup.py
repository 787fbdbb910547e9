"""XML, with no entities."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from shockbook.errors import BadInput
from shockbook.files import limits
from shockbook.files.options import ReadOptions
from shockbook.files.text import decode, read_bytes
from shockbook.model import parse

__all__ = ["read_xml"]

_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?(?:encoding=["']([\w-]+)["'][^>]*)?\?>""")


def read_xml(path: str | Path, encoding: str | None = None) -> Element:
    return parse_xml(read_bytes(Path(path), limits.MAX_DOCUMENT_BYTES), Path(path), encoding)


def parse_xml(data: bytes, path: Path, encoding: str | None = None) -> Element:
    """The root element. Tags lose their namespaces."""
    limits.require_within(path, len(data), limits.MAX_DOCUMENT_BYTES, "bytes of XML")
    declared = _DECLARATION.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if not encoding and declared and declared[1] and not declared[1].lower().startswith(b"utf"):
        encoding = parse(ReadOptions, {"encoding": declared[1].decode()}).encoding
    text = decode(data, path, encoding).utf8
    if declared := _DECLARATION.match(text):
        text = b"\n" * declared[0].count(b"\n") + text[declared.end() :]
    try:
        root: Element = ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise BadInput(
            f"{path} declares a document type or entities, which are not read. Remove them."
        ) from None
    except ParseError as error:
        raise BadInput(f"{path} is not well-formed XML: {error}.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
