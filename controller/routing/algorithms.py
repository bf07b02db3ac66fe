"""The algorithms: route all flows, or only those that a plan leaves without a usable path."""

from functools import cache
from time import perf_counter
from typing import NamedTuple

from api_schemas import Flow, Link, Network, Node
from controller.routing.allocation import Allocation, allocated
from controller.routing.kernels import arrays
from controller.routing.kernels.placing import place_flows
from controller.routing.model import Model
from controller.routing.plan import Placement, Plan, Way
from controller.routing.report import channel_weights, score

METHODS = {"rro": arrays.RRO, "rro-paper": arrays.RRO_PAPER, "ospf": arrays.OSPF}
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
        for first in range(0, len(flows), FLOWS_PER_CALL):
            batch = flows[first : first + FLOWS_PER_CALL]
            place_flows(model.net, allocation.traffic, allocation.search, batch, METHODS[model.settings.algorithm])
        compute_ms = 1000 * (perf_counter() - started)
        return Outcome(_plan(allocation), compute_ms)

    return allocated(model, plan, place)


def _plan(allocation: Allocation) -> Plan:
    model, plan = allocation.model, {}
    for flow, path in zip(model.flows, allocation.paths(), strict=True):
        if not len(path):
            plan[flow.id] = Placement(flow.source, flow.destination, None, _why_unroutable(model, flow))
        elif path.tobytes() == allocation.starting_path(flow).tobytes():
            plan[flow.id] = allocation.start[flow.id]
        else:
            way = Way.along(model.topology, model.topology.node_index[flow.source], path)
            plan[flow.id] = Placement(flow.source, flow.destination, way)
    return plan


def _why_unroutable(model: Model, flow: Flow) -> str:
    for role, node in (("source", flow.source), ("destination", flow.destination)):
        if model.network.nodes[model.topology.node_index[node]].state == "down":
            return f"its {role} {node!r} is down"
    return f"no path leads from {flow.source!r} to {flow.destination!r} over links and nodes that are up"


@cache
def warm_up() -> None:
    """Compile the kernels, or load them, so that no later call waits for that."""
    model = Model(
        Network(
            nodes=[Node(id="a"), Node(id="b")],
            links=[Link(id="ab", source="a", target="b", capacity_mbps=1)],
            flows=[Flow(id="ab", source="a", destination="b")],
        )
    )
    plan = route_all(model).plan
    score(model, plan)
    channel_weights(model, plan)
