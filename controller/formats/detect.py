"""Find what a file is from its content, and read it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any, NamedTuple

from api_schemas import InputError
from controller.formats import graphs
from controller.formats.document import parse_text
from controller.formats.draft import Draft, Source
from controller.formats.msi import read_msi
from controller.formats.tables.sheets import Sheet, read_delimited
from controller.formats.tables.workbook import Allowance, read_workbook

MSI = re.compile(r"^[ \t]*HORIZONTAL[ \t]+\d+[ \t]*$", re.MULTILINE | re.IGNORECASE)
YAML = re.compile(r"""^["']?(nodes|links)["']?[ \t]*:[ \t]*($|[\[#&])""", re.MULTILINE)
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
UNKNOWN = (
    "is not a network document, a known graph format or a table with a known header "
    "(links need columns such as 'source' and 'target', and sites 'id', 'lat' and 'lon')"
)


class Native(NamedTuple):
    """A network document, not validated yet."""

    data: Any


def read_source(source: Source, notes: Draft, allowance: Allowance) -> Native | Draft | list[Sheet] | None:
    """None if the content is in no known format."""
    if source.content.startswith(b"PK\x03\x04"):
        return read_workbook(source, notes, allowance)
    if source.content.startswith(OLD_EXCEL):
        raise InputError("is an old or encrypted Office file: save it as xlsx or CSV")
    if source.guessed_encoding and b"\0" in source.content:  # a picture, or the like
        return None
    try:
        if not source.text.strip():
            return None
    except InputError as error:
        raise InputError(f"{error}; --encoding names the file's encoding") from None
    if source.guessed_encoding:
        notes.note(f"{source.name} is not UTF-8, and was read as {source.guessed_encoding}; --encoding names another")
    if (graph := graphs.read(source)) is not None:
        for item in (*graph.nodes, *graph.links, *graph.flows):
            graph.placed(item, graph.place(item) or source.name)
        return graph
    text, path = source.text, PurePath(source.name)
    if MSI.search(text):
        return Draft(antennas={path.stem: read_msi(text)})
    yaml, braced = path.suffix.lower() in (".yaml", ".yml"), text.lstrip()[0] in "{["
    if not (text.lstrip()[0] == "{" or YAML.search(text)) and (sheet := read_delimited(source.name, path.stem, text)):
        return [sheet]
    if yaml or braced or path.suffix.lower() == ".json" or YAML.search(text):
        return Native(parse_text(text, yaml=yaml))
    return None


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name before the faults that lack it."""
    try:
        yield
    except InputError as error:
        raise type(error)(
            fault
            if name in str(fault)
            else fault.model_copy(update={"item": ", ".join(filter(None, (name, fault.item)))})
            for fault in error.faults
        ) from None
