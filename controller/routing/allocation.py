"""A plan loaded into the kernels' arrays, where flows can be placed and measured."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from api_schemas import Flow
from controller.routing.kernels.arrays import Floats, Ints, OutOfRoomError, Search, new_search, new_traffic
from controller.routing.kernels.placing import load_paths
from controller.routing.kernels.traffic import measure
from controller.routing.model import Model
from controller.routing.plan import NO_CHANNELS, Plan

T = TypeVar("T")


class Allocation:
    """Holds those paths of `start` that the model still allows. For one thread at a time."""

    def __init__(self, model: Model, start: Plan, room: int) -> None:
        self.model, self.net, self.start, self.room = model, model.net, start, room
        self.traffic = new_traffic(model.net, room)
        paths = [self.starting_path(flow) for flow in model.flows] if start else []
        starts = np.zeros(len(model.flows) + 1, np.int32)
        starts[1 : len(paths) + 1] = np.cumsum([len(path) for path in paths])
        load_paths(self.net, self.traffic, starts, np.concatenate([NO_CHANNELS, *paths]))

    @cached_property
    def search(self) -> Search:
        return new_search(self.net, self.room)

    def starting_path(self, flow: Flow) -> Ints:
        placement = self.start.get(flow.id)
        if placement and placement.way and (placement.source, placement.destination) == (flow.source, flow.destination):
            return placement.way.channels(self.model.topology)
        return NO_CHANNELS

    def hop_counts(self) -> Ints:
        counts: Ints = self.traffic.spans["length"]
        return counts

    def unplaced(self) -> Ints:
        """The flows without a path, but for those known to have none."""
        flows = np.flatnonzero(self.hop_counts() == 0)
        if self.start and self.model.era.stopped:
            flows = flows[[not self.is_still_stopped(self.model.flows[flow]) for flow in flows]]
        return flows.astype(np.int32)

    def is_still_stopped(self, flow: Flow) -> bool:
        known = self.model.era.stopped.get(flow.id)
        return known is not None and known[0] is flow and known[1] is self.start.get(flow.id)

    def paths(self) -> list[Ints]:
        """Views into the pool: copy one to keep it."""
        hops = self.traffic.hops
        return [hops[start : start + length] for start, length, _ in self.traffic.spans.tolist()]

    def rates(self) -> tuple[Floats, Ints]:
        """Each flow's rate and bottleneck channel; 0 and -1 without a path."""
        rates, bottlenecks = np.zeros(len(self.net.flows)), np.full(len(self.net.flows), -1, np.int32)
        measure(self.net, self.traffic, rates, bottlenecks)
        return rates, bottlenecks


def allocated(model: Model, start: Plan, job: Callable[[Allocation], T]) -> T:
    """Run a job on a new allocation, and again with larger pools in the rare case that one fills up."""
    room = 1
    while True:
        try:
            return job(Allocation(model, start, room))
        except OutOfRoomError:
            room *= 4
