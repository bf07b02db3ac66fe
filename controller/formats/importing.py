"""Files of any known format to one network."""

from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path

from api_schemas import InputError, Network
from api_schemas.fields import Json
from api_schemas.importing import Imported, ImportOptions
from api_schemas.references import SECTIONS, item_name
from api_schemas.validation import validate_network
from controller.formats.detect import UNKNOWN, Native, naming, read_source
from controller.formats.draft import Draft, Source, count
from controller.formats.gaps import fill_gaps, name_items
from controller.formats.tables.records import kind_of, read_sheet
from controller.formats.tables.sheets import Sheet, find_header
from controller.formats.tables.workbook import Allowance
from controller.formats.traffic import added_flows

MAX_UNPACKED_BYTES = 1_000_000_000


def import_paths(paths: Iterable[str | PathLike[str]], options: ImportOptions) -> Imported:
    """In a folder, a file of no known format is skipped with a note. One that is named is an error."""
    draft, sources, optional = Draft(), [], set()
    for path in map(Path, paths):
        try:
            for file in _files_in(path, draft) if path.is_dir() else [path]:
                sources.append(Source(str(file), file.read_bytes(), options.encoding))
                if file != path:
                    optional.add(str(file))
        except OSError as error:
            raise InputError(f"cannot read {error.filename or path}: {error.strerror}") from None
    return import_sources(sources, options, draft=draft, optional=optional)


def _files_in(folder: Path, draft: Draft) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")):  # hidden, or a spreadsheet's lock
            continue
        if path.is_file():
            yield path
        else:
            draft.note(f"skipped {path}, which is not a file")


def import_sources(
    sources: list[Source],
    options: ImportOptions,
    *,
    draft: Draft | None = None,
    optional: Iterable[str] = (),
    max_bytes: int = MAX_UNPACKED_BYTES,
    check_size: Callable[[object], None] = lambda document: None,
) -> Imported:
    """`check_size` sees the document before each validation, and may refuse it."""
    draft = draft or Draft()
    document = _read_all(sources, options, draft, set(optional), Allowance(max_bytes))
    native = document is not None
    if not (native or draft.nodes or draft.links or draft.antennas or draft.modulations):
        hint = ": give the links' file too" if draft.flows or draft.interference else ""
        raise InputError("\n".join([f"no sites or links were found{hint}", *draft.notes]))
    document = document if document is not None else {"nodes": [], "links": []}
    fill_gaps(draft, document, options)
    _join(document, draft)
    check_size(document)
    network = _validated(document, draft)
    added = added_flows(network, options, draft)
    if _set_demands([*draft.flows, *added], options, draft) or added:
        name_items(added, "destination", document.get("flows", []))
        document["flows"] = [*document.get("flows", []), *added]
        check_size(document)
        network = _validated(document, draft)
    if not native and network.links and not network.flows:
        draft.note("there are no flows; --gateway or --random-flows adds some")
    return Imported.model_construct(document=network, notes=draft.notes)


def _read_all(
    sources: list[Source], options: ImportOptions, draft: Draft, optional: set[str], allowance: Allowance
) -> Json | None:
    """Fill the draft, and return the native document if there is one."""
    documents: dict[str, Json] = {}
    sheets: list[Sheet] = []
    for source in sources:
        with naming(source.name):
            found = read_source(source, draft, allowance)
            if found is None and source.name in optional:
                draft.note(f"skipped {source.name}, which {UNKNOWN}")
            elif found is None:
                raise InputError(f"{source.name} {UNKNOWN if source.content.strip() else 'is empty'}")
        if isinstance(found, Native):
            if not _is_well_shaped(found.data):
                with naming(source.name if len(sources) > 1 else ""):
                    validate_network(found.data)
            documents[source.name] = found.data
        elif isinstance(found, Draft):
            draft.absorb(found)
        elif found:
            sheets += found
    if len(documents) > 1:
        raise InputError(f"{' and '.join(documents)} are each a whole network document; give one")
    document = next(iter(documents.values()), None)
    _read_sheets(sheets, options, draft, bool(document and document["links"]))
    return document


def _is_well_shaped(data: object) -> bool:
    """Enough to be joined with other files. What is not fails validation."""
    if not isinstance(data, dict) or not {"nodes", "links"} <= data.keys():
        return False
    lists = [data.get(section, []) for section in SECTIONS]
    named = [data.get(section, {}) for section in ("antennas", "modulations")]
    return all(isinstance(items, list) and all(isinstance(item, dict) for item in items) for items in lists) and all(
        isinstance(each, dict | None) for each in named
    )


def _read_sheets(sheets: list[Sheet], options: ImportOptions, draft: Draft, has_links: bool) -> None:
    tables = []
    for sheet in sheets:
        if header := find_header(sheet.rows):
            tables.append((sheet, header, kind_of(sheet, header)))
        elif sheet.rows:
            draft.note(f"skipped {sheet.name}, which has no known header")
    for sheet, header, kind in sorted(tables, key=lambda table: table[2] is None):
        if kind is None:
            kind = "flows" if has_links or draft.links else "links"
            draft.note(f"{sheet.name}: read as {kind}; 'links' or 'flows' in its name decides that")
        draft.absorb(read_sheet(sheet, header, kind, options))


def _join(document: Json, draft: Draft) -> None:
    for section in SECTIONS:
        if items := getattr(draft, section):
            document[section] = [*document.get(section, []), *items]
    for section in ("antennas", "modulations", "settings", "labels"):
        if (entries := getattr(draft, section)) and isinstance(own := document.get(section) or {}, dict):
            if section in ("antennas", "modulations") and (both := own.keys() & entries.keys()):
                raise InputError(f"two of the {section} are named {min(both)!r}; rename a file")
            document[section] = entries | own
    if draft.name:
        document.setdefault("name", draft.name)


def _set_demands(flows: list[Json], options: ImportOptions, draft: Draft) -> bool:
    """Whether any flow changed."""
    bare = [flow for flow in flows if "demand_mbps" not in flow]
    if options.demand_mbps is None:
        if bare:
            draft.note(f"assumed a demand of 1 Mbit/s for {count(len(bare), 'flow')}; --demand-mbps changes it")
        return False
    for flow in bare:
        flow["demand_mbps"] = options.demand_mbps
    return bool(bare)


def _validated(document: Json, draft: Draft) -> Network:
    """Faults name the file and row that their item came from."""
    try:
        return validate_network(document)
    except InputError as error:
        if not draft.places:
            raise
        places = {
            item_name(section, item, index): place
            for section in SECTIONS
            for index, item in enumerate(document.get(section, []))
            if (place := draft.place(item))
        }
        raise InputError(
            fault.model_copy(update={"item": f"{places[fault.item]}, {fault.item}"}) if fault.item in places else fault
            for fault in error.faults
        ) from None
