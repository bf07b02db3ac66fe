"""What to simulate, and what came of it."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from api_schemas.fields import Input, Positive
from api_schemas.routes import Route, Summary

Traffic = Literal["poisson", "batch"]
MAX_PACKETS = 50_000_000


class Scenario(Input):
    traffic: Traffic = "poisson"
    load: Positive = 1.0
    packets: Annotated[int, Field(ge=1, le=MAX_PACKETS)] = 1_000_000
    duration_s: Positive | None = None
    packet_bytes: Annotated[int, Field(ge=1, le=10**9)] = 1500
    buffer_packets: Annotated[int, Field(ge=1, le=10**9)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0


class Packets(BaseModel):
    """Counts are taken when the run ends. Delays also cover the packets in flight then, which are drained for that."""

    sent: int = 0
    delivered: int = 0
    dropped: int = 0
    in_flight: int = 0
    throughput_mbps: float = 0
    loss: float = Field(0, description="The part of the packets sent that was dropped.")
    mean_delay_ms: float | None = Field(None, description="Null if no packet arrived.")
    p99_delay_ms: float | None = None


class SimulatedRoute(Packets, Route):
    pass


class SimulatedSummary(Packets, Summary):
    max_queue: int = Field(description="The most packets that one queue held, the one being sent included.")
    load_limit: float | None = Field(description="The load factor at which the busiest queue is never idle.")
    growing: bool = Field(description="Whether some queue ended far longer than chance explains.")


class QueueHistory(BaseModel):
    time_s: list[float]
    longest: list[int]


class Simulation(BaseModel):
    version: int = 1
    revision: int = 1
    algorithm: str
    scenario: Scenario
    duration_s: float
    summary: SimulatedSummary
    routes: list[SimulatedRoute]
    queue: QueueHistory


class LoadPoint(BaseModel):
    load: float
    throughput_mbps: float
    mean_delay_ms: float | None
    growing: bool


class Sweep(BaseModel):
    algorithm: str
    routed: int
    load: float = Field(description="The highest load factor tried at which no queue grew without bound.")
    carried_mbps: float = Field(description="The routed flows' demand at that load.")
    load_limit: float = Field(description="The same load factor by arithmetic.")
    points: list[LoadPoint]
