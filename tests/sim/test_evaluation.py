import csv
import math

import numpy as np
import pytest
from scipy import stats

import controller
from controller.sim.evaluation import design, estimates
from controller.sim.evaluation.runs import Run, Setup
from controller.sim.networks import dense
from tests.support.server import rro


def read(path, **wanted):
    with path.open() as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def test_the_quick_form_agrees_with_the_library_and_with_scipy(tmp_path):
    folder = tmp_path / "new" / "folder"
    done = rro("reproduce", "--quick", "-o", folder)
    assert done.returncode == 0, done.stderr
    for name in ("table", "nsfnet", "sweep"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    for verdict in read(folder / "order.csv", experiment="table"):
        line = " ".join(verdict[name] for name in ("rate_model", "network", *estimates.JUDGED))
        assert line in " ".join(done.stdout.split())
    assert {row["algorithm"] for row in read(folder / "queues.csv")} == set(design.ALGORITHMS)

    def rates(rate_model, algorithm, case, hop_penalty):
        settings = {"rate_model": rate_model, "algorithm": algorithm, "hop_penalty": hop_penalty, "effort": "fast"}
        tables = [
            controller.route(dense(case.nodes, case.links, case.flows, seed), seed=seed, **settings)
            for seed in design.QUICK_SEEDS
        ]
        return np.array([table.summary.mean_rate_mbps for table in tables])

    def written(name, **wanted):
        (row,) = read(folder / name, figure="mean_rate_mbps", **wanted)
        return [float(row[column]) for column in ("value", "low", "high")]

    def interval(values):
        return [values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()]

    table, sweep = design.QUICK_CASES[:2]
    for model in design.RATE_MODELS:
        logs = np.log(rates(model, "ospf", table, 0.02) / rates(model, "rga", table, 0.02))
        ratio = written("ratios.csv", experiment="table", rate_model=model, algorithm="ospf", over="rga")
        assert ratio == pytest.approx(np.exp(interval(logs)), rel=1e-4)
        swept = written("means.csv", experiment="sweep", rate_model=model, algorithm="rro-plus", hop_penalty="0.3")
        assert swept == pytest.approx(interval(rates(model, "rro-plus", sweep, 0.3)), rel=1e-4)

    for row in read(folder / "runs.csv", experiment="sweep"):
        assert 0 < float(row["light_delay_ms"]) < float(row["heavy_delay_ms"])


def test_an_unusable_folder_is_refused(tmp_path):
    (taken := tmp_path / "file").write_text("mine")
    refused = rro("reproduce", "-o", taken)
    assert (refused.returncode, taken.read_text()) == (2, "mine")
    assert f"cannot write into the folder {taken}" in refused.stderr


@pytest.mark.parametrize(
    ("figure", "levels", "verdict"),
    [
        ("mean_rate_mbps", [8, 4, 2, 1], "holds"),
        ("mean_rate_mbps", [8, 4, 1, 2], "rga beats ospf"),
        ("batch_delay_ms", [1, 2, 4, 8], "holds"),
        ("batch_delay_ms", [2, 1, 4, 4], "ima beats rro-paper, ospf ~ rga"),
        ("fairness", [-1, -2, -2, -3], "ima ~ ospf"),
    ],
)
def test_the_order_is_judged_network_by_network(figure, levels, verdict):
    rng, case = np.random.default_rng(1), design.TABLE[0]
    sizes = np.exp(rng.normal(0, 2, 20))  # would drown the differences, were the runs not paired
    results = {}
    for algorithm, level in zip(design.PUBLISHED_ORDER, levels, strict=True):
        noise = rng.permutation(np.linspace(0.95, 1.05, 20))
        values = [level + math.log(size) if figure == "fairness" else level * size for size in sizes * noise]
        results[Setup(case, "paper", algorithm)] = [Run(seed, {figure: value}) for seed, value in enumerate(values)]
    assert estimates.order(results, case, "paper", figure) == verdict


def test_a_drained_batch_counts_as_an_empty_queue():
    runs = [Run(1, {}, ([0, 1], [100, 2])), Run(2, {}, ([0, 4], [100, 0]))]
    assert [each.value for each in estimates.longest_queue(runs, [0, 2, 5])] == [100, 25, 0]
