"""What every reader takes, and what it gives."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from api_schemas import InputError
from api_schemas.fields import Json
from api_schemas.network import ANTENNA_FIELDS, Direction
from controller.formats.text import decode, guess_encoding


@dataclass
class Source:
    """One file. `encoding` is the user's word on it, if any."""

    name: str
    content: bytes
    encoding: str | None = None

    @cached_property
    def guessed_encoding(self) -> str | None:
        return None if self.encoding else guess_encoding(self.content)

    @cached_property
    def text(self) -> str:
        """Without a byte-order mark, and with \\n for line ends."""
        return decode(self.content, self.encoding or self.guessed_encoding)


@dataclass
class Draft:
    """A network as read, in the document's own fields, before its gaps are filled and it is validated."""

    name: str | None = None
    nodes: list[Json] = field(default_factory=list)
    links: list[Json] = field(default_factory=list)
    flows: list[Json] = field(default_factory=list)
    interference: list[Json] = field(default_factory=list)
    antennas: dict[str, Any] = field(default_factory=dict)
    modulations: dict[str, Any] = field(default_factory=dict)
    settings: Json = field(default_factory=dict)
    labels: Json = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # The id of a link that was one direction of a pair: the merged link's id, the sender and the receiver.
    directions: dict[str, tuple[str, str, str]] = field(default_factory=dict)
    # Where items were read, by their identity. The item is held so that its identity is not reused.
    places: dict[int, tuple[Json, str]] = field(default_factory=dict)

    def placed(self, item: Json, place: str) -> Json:
        self.places[id(item)] = item, place
        return item

    def place(self, item: Json) -> str:
        return self.places[id(item)][1] if id(item) in self.places else ""

    def absorb(self, other: "Draft") -> None:
        self.name = self.name or other.name
        self.settings |= other.settings
        for section in ("nodes", "links", "flows", "interference"):
            getattr(self, section).extend(getattr(other, section))
        for section in ("antennas", "modulations"):
            for name, entry in getattr(other, section).items():
                if getattr(self, section).setdefault(name, entry) != entry:
                    raise InputError(f"two of the {section} are named {name!r}; rename a file")
        self.labels |= other.labels
        self.directions |= other.directions
        self.places |= other.places
        for message in other.notes:
            self.note(message)

    def note(self, message: str) -> None:
        """Tell the user, once, of a warning or an assumption."""
        if message not in self.notes:
            self.notes.append(message)

    def merge_directions(self, remedy: str = "") -> None:
        """Make one link of a→b and b→a, with what differs under `reverse`. A link listed one way stays as it is."""
        waiting: defaultdict[tuple[str, str], deque[Json]] = defaultdict(deque)
        kept, levelled = [], []
        for link in self.links:
            source, target = link["source"], link["target"]
            if link.get("duplex") == "simplex" or source == target:
                kept.append(link)
            elif first := _take_partner(waiting[target, source], link):
                self._remember_ids(first, link)
                if not _merge(first, link):
                    levelled.append(f"{target} to {source}")
            else:
                waiting[source, target].append(link)
                kept.append(link)
        if pairs := len(self.links) - len(kept):
            self.note(f"{count(pairs, 'link')} listed once for each direction: each pair was made one link{remedy}")
        if levelled:
            self.note(
                f"the directions of {count(len(levelled), 'link')} differ in what a link has only once "
                f"({some(levelled)}): the first counts, and the other is kept under labels.reverse"
            )
        self.links = kept

    def _remember_ids(self, first: Json, second: Json) -> None:
        if "id" in second and first.setdefault("id", second["id"]) != second["id"]:
            for link in (first, second):
                self.directions[link["id"]] = first["id"], link["source"], link["target"]


def _take_partner(candidates: deque[Json], link: Json) -> Json | None:
    """Of parallel links, the one with the same id or else the same frequency is the other direction."""
    nearest = [candidates[index] for index in range(min(len(candidates), 32))]
    if not nearest:
        return None
    best = max(nearest, key=lambda other: [other.get(name) == link.get(name) for name in ("id", "frequency_ghz")])
    candidates.remove(best)
    return best


def _merge(first: Json, second: Json) -> bool:
    """Whether the link could take all that the second direction says."""
    opposite = {"source_radio": "target_radio", "target_radio": "source_radio"}
    labels = first.get("labels") or {}
    aside = {name: value for name, value in (second.get("labels") or {}).items() if labels.get(name) != value}
    if second.get("id", first.get("id")) != first.get("id"):
        aside["id"] = second["id"]
    whole, full_duplex = True, first.get("duplex", second.get("duplex", "full")) == "full"
    for name, value in second.items():
        name = opposite.get(name, name)
        if name in ("id", "source", "target", "labels") or first.setdefault(name, value) == value:
            continue
        if name in (Direction.model_fields if full_duplex else ANTENNA_FIELDS):
            first.setdefault("reverse", {})[name] = value
        else:
            aside[name], whole = value, False
    if aside:
        first["labels"] = labels | {"reverse": aside}
    return whole


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, for a message."""
    listed = [str(name) for name in names]
    return ", ".join(listed[:most]) + (f" and {len(listed) - most:,} more" if len(listed) > most else "")
