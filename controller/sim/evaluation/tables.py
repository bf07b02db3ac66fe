"""The results as CSV files."""

import csv
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from api_schemas.fields import Json
from controller.sim.evaluation import design, estimates
from controller.sim.evaluation.runs import Results, Setup

PAIRS = [*pairwise(design.PUBLISHED_ORDER), ("rro-paper", "ospf"), ("rro", "rro-paper"), ("rro-plus", "rro")]
QUEUE_TIMES = 40


def write_tables(results: Results, folder: Path) -> None:
    for name, rows in {"runs": runs, "means": means, "ratios": ratios, "order": orders, "queues": queues}.items():
        _write(folder / f"{name}.csv", rows(results))


def runs(results: Results) -> Iterator[Json]:
    for setup, group in results.items():
        for run in group:
            yield _names(setup) | {"seed": run.seed} | run.figures


def means(results: Results) -> Iterator[Json]:
    for setup, group in results.items():
        for figure in group[0].figures:
            yield _names(setup) | {"figure": figure} | estimates.average(group, figure)._asdict()


def ratios(results: Results) -> Iterator[Json]:
    for setup, group in results.items():
        for other in (second for first, second in PAIRS if first == setup.algorithm):
            if theirs := results.get(setup._replace(algorithm=other)):
                for figure in (name for name in group[0].figures if name != "heavy_overloaded"):
                    estimate = estimates.ratio(group, theirs, figure)
                    yield _names(setup) | {"over": other, "figure": figure} | estimate._asdict()


def orders(results: Results) -> Iterator[Json]:
    cases = dict.fromkeys(setup.case for setup in results if setup.case.experiment != "sweep")
    for rate_model in design.RATE_MODELS:
        for case in cases:
            verdicts = {figure: estimates.order(results, case, rate_model, figure) for figure in estimates.JUDGED}
            yield _case_names(case, rate_model) | verdicts


def queues(results: Results) -> Iterator[Json]:
    for setup, group in results.items():
        if setup.case.queue_plot:
            times = queue_times(results, setup.case, setup.rate_model)
            for time_s, estimate in zip(times, estimates.longest_queue(group, times), strict=True):
                yield _names(setup) | {"time_s": time_s} | estimate._asdict()


def queue_times(results: Results, case: design.Case, rate_model: str) -> list[float]:
    """One axis for all algorithms, from early in the shortest run to the end of the longest."""
    groups = (results[Setup(case, rate_model, algorithm)] for algorithm in design.ALGORITHMS)
    ends = [run.queue[0][-1] for group in groups for run in group if run.queue]
    return [float(time_s) for time_s in np.geomspace(min(ends) / 10, max(ends), QUEUE_TIMES)]


def _case_names(case: design.Case, rate_model: str) -> Json:
    return {"experiment": case.experiment, "network": case.network, "flows": case.flows, "rate_model": rate_model}


def _names(setup: Setup) -> Json:
    return _case_names(setup.case, setup.rate_model) | {"algorithm": setup.algorithm, "hop_penalty": setup.hop_penalty}


def _write(path: Path, rows: Iterable[Json]) -> None:
    short = [{name: f"{cell:.6g}" if isinstance(cell, float) else cell for name, cell in row.items()} for row in rows]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in short for name in row)))
        writer.writeheader()
        writer.writerows(short)
