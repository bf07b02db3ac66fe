"""The network document."""

from typing import Annotated, Literal, NotRequired, Self

from pydantic import Field, model_validator, with_config
from typing_extensions import TypedDict

from api_schemas.faults import field_error
from api_schemas.fields import STRICT, Dbm, Id, Input, Labels, Penalty, Positive, Text

Algorithm = Literal["rro-plus", "rro", "rro-paper", "ospf", "ima", "rga"]
Effort = Literal["fast", "normal", "thorough"]
RateModel = Literal["shared", "paper"]
State = Literal["up", "down", "drained"]
Protection = Literal["link", "node"]
Milliseconds = Annotated[float, Field(ge=0, le=1e12)]
RADIO_FIGURES = ("bandwidth_mhz", "signal_dbm", "noise_dbm")


class Settings(Input):
    algorithm: Algorithm = "rro-plus"
    rate_model: RateModel = "shared"
    hop_penalty: Penalty = 0.02
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    effort: Effort = "normal"
    recompute_every_s: Annotated[float, Field(gt=0, le=1e9)] | None = 300
    auto_optimise: bool = True
    min_gain: Penalty = 0.05
    hold_up_s: Annotated[float, Field(ge=0, le=1e9)] = 10
    labels: Labels | None = None


class Node(Input):
    id: Id
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    state: State = "up"
    labels: Labels | None = None

    @model_validator(mode="after")
    def _has_whole_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise field_error("lat" if self.lat is None else "lon", "is missing: a position needs lat and lon")
        return self


class Figures(Input):
    """What one direction of a link can carry."""

    capacity_mbps: Positive | None = None
    bandwidth_mhz: Positive | None = None
    signal_dbm: Dbm | None = None
    noise_dbm: Dbm | None = None

    def missing_radio_figures(self) -> list[str]:
        return [name for name in RADIO_FIGURES if getattr(self, name) is None]


class Link(Figures):
    id: Id
    source: Id
    target: Id
    duplex: Literal["full", "half", "simplex"] = "full"
    reverse: Figures | None = None
    latency_ms: Milliseconds | None = None
    state: State = "up"
    labels: Labels | None = None

    @model_validator(mode="after")
    def _can_carry(self) -> Self:
        if self.source == self.target:
            raise field_error("target", f"is {self.target!r}, the same as source: a link joins two nodes")
        if self.capacity_mbps is None and (missing := self.missing_radio_figures()):
            raise field_error("capacity_mbps", f"is missing: give it, or else {' and '.join(missing)}")
        if self.reverse is not None and self.duplex != "full":
            raise field_error("reverse", f"needs a full-duplex link, and duplex is {self.duplex!r}")
        return self

    def backward(self) -> Figures:
        """The figures from target to source."""
        if self.reverse is None:
            return self
        differences = self.reverse.model_dump(exclude_none=True)
        if not self.reverse.missing_radio_figures():
            differences.setdefault("capacity_mbps", None)  # a whole radio replaces a fixed capacity
        return self.model_copy(update=differences)


@with_config(STRICT)
class Interference(TypedDict):
    """The power that the victim receives while the aggressor sends.

    A plain dict, because a map can have a million entries.
    """

    victim: Id
    aggressor: Id
    power_dbm: Dbm
    victim_at: NotRequired[Id | None]
    aggressor_from: NotRequired[Id | None]
    labels: NotRequired[Labels | None]


class Flow(Input):
    id: Id
    source: Id
    destination: Id
    demand_mbps: Positive = 1.0
    hop_penalty: Penalty | None = None
    max_hops: Annotated[int, Field(ge=1, le=10**9)] | None = None
    max_latency_ms: Milliseconds | None = None
    avoid_nodes: list[Id] | None = None
    avoid_links: list[Id] | None = None
    via: Annotated[list[Id], Field(max_length=64)] | None = None
    pinned: list[Id] | None = None
    protect: Protection | None = None
    labels: Labels | None = None

    @model_validator(mode="after")
    def _goes_somewhere(self) -> Self:
        if self.source == self.destination:
            raise field_error("destination", f"is {self.destination!r}, the same as source")
        return self


class Network(Input):
    name: Text | None = None
    settings: Settings = Settings()
    nodes: list[Node]
    links: list[Link]
    interference: list[Interference] = []
    flows: list[Flow] = []
    labels: Labels | None = None
