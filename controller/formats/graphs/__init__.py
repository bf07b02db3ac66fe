"""Other tools' graph formats, told apart by content."""

import re
from contextlib import suppress

from api_schemas import InputError
from controller.formats.draft import Draft, Source
from controller.formats.graphs import gml, graphml, netjson, node_link, sndlib_text, sndlib_xml, terragraph
from controller.formats.graphs.xml_text import parse_xml
from controller.formats.json_text import parse_json
from controller.formats.text import decode

JSON_READERS = (netjson, terragraph, node_link)


def read(source: Source) -> Draft | None:
    """None if the content is in none of these formats."""
    try:
        text = source.text.lstrip()
    except InputError:
        return None
    if text.startswith("{"):
        return _read_json(source.text)
    if re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|network)\b)", text):
        return _read_xml(source)
    if sndlib_text.recognises(text):
        return sndlib_text.read(source.text)
    return gml.read(source.text) if gml.recognises(text) else None


def _read_json(text: str) -> Draft | None:
    # A search for words spares a large network document from being parsed twice.
    if not any(word in text for reader in JSON_READERS for word in reader.WORDS):
        return None
    try:
        data = parse_json(text)
    except InputError:
        return None  # it may be YAML; if not, the document's reader names the fault
    return next((reader.read(data) for reader in JSON_READERS if reader.recognises(data)), None)


def _read_xml(source: Source) -> Draft:
    text = source.text
    if not source.encoding and not source.content.isascii():
        # Text in a code page is almost never valid UTF-8, so a declaration that says otherwise is stale.
        with suppress(InputError):
            text = decode(source.content, "utf-8")
    root = parse_xml(text.lstrip())
    if root.tag == "graphml":
        return graphml.read(root)
    if root.tag == "network" and root.find("networkStructure") is not None:
        return sndlib_xml.read(root)
    raise InputError(f"XML with the root <{root.tag}> is neither GraphML nor an SNDlib network")
