from typing import get_args

import pytest

import controller
from api_schemas.network import Algorithm
from tests.support.shared import independent_score, needs_shared, shared_network


@needs_shared
@pytest.mark.parametrize("rate_model", ["shared", "paper"])
@pytest.mark.parametrize("name", ["nyc-mesh", "germany50", "dense 40 100 40", "mesh 100 200"])
def test_an_independent_scorer_accepts_every_algorithm(name, rate_model):
    document = shared_network(name)
    document["settings"] = document.get("settings", {}) | {"rate_model": rate_model}
    for algorithm in get_args(Algorithm):
        table = controller.route(document, algorithm=algorithm).model_dump()
        theirs = independent_score(document, table)
        assert theirs["unrouted"] == 0
        assert {name: table["summary"][name] for name in theirs} == pytest.approx(theirs)
