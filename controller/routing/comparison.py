"""One network under every algorithm."""

from typing import get_args

from api_schemas.analysis import Contender
from api_schemas.network import Algorithm
from controller.routing.algorithms import route_all
from controller.routing.model import Model
from controller.routing.plus import Watch
from controller.routing.report import TIE, score


def with_algorithm(model: Model, algorithm: Algorithm) -> Model:
    settings = model.settings.model_copy(update={"algorithm": algorithm})
    return Model(model.network.model_copy(update={"settings": settings}), model)


def compare(model: Model, watch: Watch = lambda _: None) -> list[Contender]:
    """`watch` follows `rro-plus`, which takes nearly all the time."""
    return [
        _contender(with_algorithm(model, algorithm), watch if algorithm == "rro-plus" else lambda _: None)
        for algorithm in get_args(Algorithm)
    ]


def _contender(model: Model, watch: Watch) -> Contender:
    outcome = route_all(model, watch=watch)
    scored = score(model, outcome.plan, outcome.compute_ms)
    met = sum(scored.rates[flow.id][0] >= flow.demand_mbps * (1 - TIE) for flow in model.flows)
    return Contender(algorithm=model.settings.algorithm, summary=scored.summary, demands_met=met)
