"""Comparing and explaining a network, with no server."""

from difflib import get_close_matches

from api_schemas import InputError, Network
from api_schemas.analysis import Comparison, Explanation
from controller.routing import comparison, explanation
from controller.routing.algorithms import route_all, warm_up
from controller.routing.model import Model
from controller.routing.plus import Watch


def compare(network: Network, watch: Watch = lambda _: None) -> Comparison:
    warm_up()
    return Comparison(revision=1, algorithms=comparison.compare(Model(network), watch))


def explain(network: Network, flow: str) -> Explanation:
    names = [each.id for each in network.flows]
    if flow not in names:
        hint = "".join(f"; did you mean {name!r}?" for name in get_close_matches(flow, names, 1))
        raise InputError(f"there is no flow {flow!r}{hint}")
    warm_up()
    model = Model(network)
    return explanation.explain(model, route_all(model).plan, flow)
