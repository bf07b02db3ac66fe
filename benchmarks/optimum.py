"""Utility lost against the best of all combinations of simple paths, on `dense` with 7 nodes, 10 links, 4 flows."""

from collections.abc import Iterator
from itertools import product
from statistics import fmean

from api_schemas.fields import Json
from benchmarks.harness import CONTENDERS, Options, Table, routed
from controller.sim.networks import dense
from tests.support.oracle import Oracle

ROUNDING = 1e-9


def run(options: Options) -> Iterator[Table]:
    seeds, flows = (range(1, 3), 2) if options.quick else (range(1, 51), 4)
    rows = []
    for rate_model in ("shared", "paper"):
        documents = [dense(7, 10, flows, seed) | {"settings": {"rate_model": rate_model}} for seed in seeds]
        optima = [best_utility(document) for document in documents]
        for label, settings in CONTENDERS.items():
            reached = [routed(document, **settings)[0].utility for document in documents]
            gaps = [best - ours for best, ours in zip(optima, reached, strict=True)]
            if min(gaps) < -ROUNDING:
                raise RuntimeError(f"{label} beats the optimum: the product and the oracle disagree")
            optimal = f"{sum(gap < ROUNDING for gap in gaps)} of {len(gaps)}"
            rows.append([f"`{rate_model}`", label, optimal, f"{abs(fmean(gaps)):.4f}", f"{abs(max(gaps)):.4f}"])
    yield Table(["Rate model", "Algorithm", "Optimal", "Mean gap", "Largest gap"], rows)


def best_utility(document: Json) -> float:
    oracle = Oracle(document)
    choices = product(*map(oracle.simple_paths, oracle.flows))
    return max(oracle.utility(dict(zip(oracle.flows, paths, strict=True))) for paths in choices)
