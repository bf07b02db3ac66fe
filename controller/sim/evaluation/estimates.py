"""Means and paired ratios over the seeds, with 95% intervals."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from controller.sim.evaluation.design import PUBLISHED_ORDER, Case
from controller.sim.evaluation.runs import Results, Run, Setup

JUDGED = ("mean_rate_mbps", "batch_delay_ms", "fairness")


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def mean(samples: ArrayLike) -> Estimate:
    """With Student's interval."""
    values = np.asarray(samples, float)
    centre = float(values.mean())
    margin = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values)))
    return Estimate(centre, centre - margin, centre + margin)


def average(runs: Sequence[Run], figure: str) -> Estimate:
    """Geometric for delays, which differ between networks by orders of magnitude."""
    values = [run.figures[figure] for run in runs]
    return _exp(mean(np.log(values))) if _is_delay(figure) else mean(values)


def ratio(ours: Sequence[Run], theirs: Sequence[Run], figure: str) -> Estimate:
    """The geometric mean of ours / theirs, network by network. Fairness is a logarithm already."""
    values = np.array([[run.figures[figure] for run in runs] for runs in (ours, theirs)])
    logs = values if figure == "fairness" else np.log(values)
    return _exp(mean(logs[0] - logs[1]))


def order(results: Results, case: Case, rate_model: str, figure: str) -> str:
    """Whether the published order holds, or else the steps that are reversed or within the noise."""
    faults = []
    for better, worse in pairwise(PUBLISHED_ORDER):
        pair = [results[Setup(case, rate_model, algorithm)] for algorithm in (better, worse)]
        ahead, behind = reversed(pair) if _is_delay(figure) else pair
        lead = ratio(ahead, behind, figure)
        if lead.high < 1:
            faults.append(f"{worse} beats {better}")
        elif lead.low <= 1:
            faults.append(f"{better} ~ {worse}")
    return ", ".join(faults) or "holds"


def longest_queue(runs: Sequence[Run], times_s: ArrayLike) -> list[Estimate]:
    """At each time. A batch that has drained has no queue."""
    times = np.asarray(times_s, float)
    lengths = np.array([np.interp(times, *run.queue, right=0) for run in runs if run.queue])
    return [mean(moment) for moment in lengths.T]


def _is_delay(figure: str) -> bool:
    return figure.endswith("delay_ms")


def _exp(logarithm: Estimate) -> Estimate:
    return Estimate(*np.exp(logarithm).tolist())
