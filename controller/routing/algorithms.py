"""The algorithms: route all flows, or only those that a plan leaves without a usable path."""

from functools import cache
from time import perf_counter
from typing import NamedTuple

from api_schemas import Flow, Link, Network, Node
from controller.routing.allocation import Allocation, allocated
from controller.routing.backups import add_backups
from controller.routing.keeping import worth_keeping
from controller.routing.kernels import arrays
from controller.routing.kernels.placing import place_flows
from controller.routing.model import Model
from controller.routing.plan import Placement, Plan, Way
from controller.routing.reasons import unroutable
from controller.routing.report import channel_weights, score
from controller.routing.rga import place_at_random

METHODS = {"rro": arrays.RRO, "rro-paper": arrays.RRO_PAPER, "ospf": arrays.OSPF, "ima": arrays.IMA}
FLOWS_PER_CALL = 256  # between calls, Python can answer Ctrl-C


class Outcome(NamedTuple):
    plan: Plan
    compute_ms: float


def route_all(model: Model) -> Outcome:
    return repair(model, {})


def repair(model: Model, plan: Plan) -> Outcome:
    """Keep every path that still works, and place the other flows around those."""
    started = perf_counter()

    def place(allocation: Allocation) -> Outcome:
        flows = allocation.unplaced()
        if model.settings.algorithm == "rga":
            place_at_random(allocation, flows)
        else:
            method = METHODS[model.settings.algorithm]
            for first in range(0, len(flows), FLOWS_PER_CALL):
                place_flows(
                    model.net, allocation.traffic, allocation.search, flows[first : first + FLOWS_PER_CALL], method
                )
        placing_s = perf_counter() - started
        finished, backups_s = _timed_plan(allocation)
        return Outcome(finished, 1000 * (placing_s + backups_s))

    return allocated(model, worth_keeping(model, plan), place)


def _plan(allocation: Allocation) -> Plan:
    """Name the allocation's paths, and add backups and reasons."""
    return _timed_plan(allocation)[0]


def _timed_plan(allocation: Allocation) -> tuple[Plan, float]:
    """Also the seconds that the backups took: they are routing, and naming paths is not."""
    model, plan = allocation.model, {}
    for index, (flow, path) in enumerate(zip(model.flows, allocation.paths(), strict=True)):
        if not len(path):
            plan[flow.id] = unroutable(allocation, index)
        elif path.tobytes() == allocation.starting_path(flow).tobytes():
            plan[flow.id] = allocation.start[flow.id]
        else:
            way = Way.along(model.topology, model.topology.node_index[flow.source], path)
            plan[flow.id] = Placement(flow.source, flow.destination, way)
    started = perf_counter()
    add_backups(allocation, plan)
    return plan, perf_counter() - started


@cache
def warm_up() -> None:
    """Compile the kernels, or load them, so that no later call waits for that."""
    model = Model(
        Network(
            nodes=[Node(id="a"), Node(id="b")],
            links=[Link(id="ab", source="a", target="b", capacity_mbps=1)],
            flows=[
                Flow(id="ab", source="a", destination="b", protect="link"),
                Flow(id="ba", source="b", destination="a", avoid_links=["ab"]),
            ],
        )
    )
    plan = route_all(model).plan
    allocated(model, {}, lambda allocation: place_at_random(allocation, allocation.unplaced()))
    score(model, plan)
    channel_weights(model, plan)
