"""Fill what other formats leave out, and drop what a network cannot hold. Each change is noted."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable

from api_schemas import InputError
from api_schemas.fields import MAX_ID_LENGTH, Json
from api_schemas.importing import ImportOptions
from controller.formats.draft import Draft, count, some
from controller.formats.equipment import fill_equipment


def fill_gaps(draft: Draft, document: Json, options: ImportOptions) -> None:
    """`document` is the native document that the draft will join. It is only read."""
    _join_repeated_nodes(draft)
    _match_spellings(draft, draft.links, "target", document.get("nodes", []))
    _add_named_nodes(draft, document.get("nodes", []))
    _match_spellings(draft, draft.flows, "destination", document.get("nodes", []))
    _drop_useless(draft)
    name_items(draft.links, "target", document.get("links", []))
    name_items(draft.flows, "destination", document.get("flows", []))
    fill_equipment(draft, document, options)
    for entry in draft.interference:
        for role, end, side in (("victim", "victim_at", 2), ("aggressor", "aggressor_from", 1)):
            if direction := draft.directions.get(entry[role]):
                entry[role] = direction[0]
                entry.setdefault(end, direction[side])


def name_items(items: list[Json], far_end: str, others: Iterable[Json] = ()) -> None:
    """Give ids such as `a-b`, and `a-b-2` to a parallel one."""
    taken = {str(item["id"]) for item in (*items, *others) if "id" in item}
    uses: Counter[str] = Counter()
    for item in items:
        if "id" not in item:
            name = stem = f"{item['source']}-{item[far_end]}"[: MAX_ID_LENGTH - 10]
            while name in taken:
                uses[stem] += 1
                name = f"{stem}-{uses[stem] + 1}"
            taken.add(name)
            fields = {"id": name, **item}
            item.clear()
            item.update(fields)


def _join_repeated_nodes(draft: Draft) -> None:
    known: dict[str, Json] = {}
    repeated = []
    for node in draft.nodes:
        first = known.setdefault(node["id"], node)
        if first is node:
            continue
        repeated.append(node["id"])
        for field, value in node.items():
            if field == "labels":
                first["labels"] = value | first.get("labels", {})
            elif first.setdefault(field, value) != value:
                raise InputError(
                    f"node {node['id']!r} is given twice, with {field} {first[field]} ({draft.place(first)}) "
                    f"and {value} ({draft.place(node)})"
                )
    if repeated:
        draft.note(f"joined the entries of nodes that are listed again (the first label counts): {some(repeated)}")
    draft.nodes = list(known.values())


def _match_spellings(draft: Draft, items: list[Json], far_end: str, others: list[Json]) -> None:
    """An unknown name stands for the one node that differs from it only in case, spaces or how accents are coded."""
    known = {str(node.get("id")) for node in (*draft.nodes, *others)}
    unknown = [(item, end) for item in items for end in ("source", far_end) if str(item[end]) not in known]
    alike = defaultdict(list)
    for name in known if unknown else ():
        alike[_folded(name)].append(name)
    changes = {}
    for item, end in unknown:
        if len(names := alike[_folded(str(item[end]))]) == 1:
            changes[item[end]] = item[end] = names[0]
    if changes:
        draft.note(
            f"took other spellings for the listed nodes: {some(f'{old!r} as {new!r}' for old, new in changes.items())}"
        )


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _add_named_nodes(draft: Draft, others: list[Json]) -> None:
    known = {str(node.get("id")) for node in (*draft.nodes, *others)}
    ends = dict.fromkeys(link[end] for link in draft.links for end in ("source", "target"))
    missing = [name for name in ends if str(name) not in known]
    if missing and known:
        draft.note(f"added {count(len(missing), 'node')} that only links name, with no position: {some(missing)}")
    draft.nodes += [{"id": name} for name in missing]


def _drop_useless(draft: Draft) -> None:
    loops = [link for link in draft.links if link["source"] == link["target"]]
    gone = {link.get("id") for link in loops}
    on_loops = [entry for entry in draft.interference if gone & {entry["victim"], entry["aggressor"]}]
    circular = [flow for flow in draft.flows if flow["source"] == flow["destination"]]
    idle = [flow for flow in draft.flows if flow.get("demand_mbps") == 0 and flow["source"] != flow["destination"]]
    for items, dropped, noun, why in (
        (draft.links, loops, "link", "from a node to itself"),
        (draft.interference, on_loops, "interference record", "on a skipped link"),
        (draft.flows, circular, "flow", "from a node to itself"),
        (draft.flows, idle, "flow", "with no demand"),
    ):
        if dropped:
            draft.note(
                f"skipped {count(len(dropped), noun)} {why}: {some((_record(draft, each) for each in dropped), 20)}"
            )
            identities = set(map(id, dropped))
            items[:] = [item for item in items if id(item) not in identities]


def _record(draft: Draft, item: Json) -> str:
    ends = " to ".join(repr(item[end]) for end in ("source", "target", "destination") if end in item)
    parts = (repr(item["id"]) if "id" in item else "", ends, f"({draft.place(item)})" if draft.place(item) else "")
    return " ".join(filter(None, parts))
