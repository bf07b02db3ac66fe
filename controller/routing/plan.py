"""Paths by name, which outlive the numbering of any one model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from api_schemas.fields import Json
from api_schemas.network import Protection
from controller.routing.kernels.arrays import Ints
from controller.routing.topology import Topology

NO_CHANNELS: Ints = np.empty(0, np.int32)


class Way:
    """A path. It remembers its channels in the last topology that asked."""

    __slots__ = ("_numbered", "links", "nodes", "settled")

    def __init__(self, nodes: Sequence[str], links: Sequence[str]) -> None:
        self.nodes, self.links = tuple(nodes), tuple(links)
        self._numbered: tuple[Topology | None, Ints] = None, NO_CHANNELS
        self.settled: object = None  # under what conditions a search for better protection is known to be futile

    @staticmethod
    def along(topology: Topology, source: int, channels: Ints) -> "Way":
        hops = channels.tolist()
        way = Way(
            [topology.node_ids[node] for node in topology.nodes_along(source, hops)],
            [topology.link_id_of[channel] for channel in hops],
        )
        way._numbered = topology, channels.copy()
        return way

    def channels(self, topology: Topology) -> Ints:
        """Empty if the topology has no such path."""
        numbered = self._numbered
        if numbered[0] is not topology:
            numbered = self._numbered = topology, topology.channels_along(self.nodes, self.links)
        return numbered[1]

    def as_json(self) -> Json:
        return {"nodes": self.nodes, "links": self.links}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Way) and self.links == other.links and self.nodes == other.nodes

    def __hash__(self) -> int:
        return hash(self.links)

    def __repr__(self) -> str:
        return f"Way({self.nodes}, {self.links})"


class Placement(NamedTuple):
    """Where one flow goes, or why it cannot."""

    source: str
    destination: str
    way: Way | None
    reason: str | None = None  # why it has no path, or else less protection than it asks for
    protected: bool = False  # whether the flow asks for a backup
    backup: Way | None = None
    protection: Protection | None = None  # what the backup achieves

    def same_paths(self, other: "Placement") -> bool:
        return self is other or self._replace(reason=other.reason) == other

    def ways(self) -> list[Way]:
        return [way for way in (self.way, self.backup) if way]

    def as_json(self) -> Json:
        return self._asdict() | {
            "way": self.way and self.way.as_json(),
            "backup": self.backup and self.backup.as_json(),
        }

    @staticmethod
    def from_json(fields: Json) -> "Placement":
        ways: Json = {name: Way(**fields[name]) for name in ("way", "backup") if fields.get(name)}
        return Placement(**fields | ways)


Plan = dict[str, Placement]  # by flow id
