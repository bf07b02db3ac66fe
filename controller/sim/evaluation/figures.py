"""The results as figures. Bars and bands are 95% intervals."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter

from controller.sim.evaluation import design, estimates
from controller.sim.evaluation.design import Case
from controller.sim.evaluation.runs import Results, Setup
from controller.sim.evaluation.tables import queue_times
from controller.sim.style import STYLES, new_figure

LABELS = {
    "mean_rate_mbps": "Mean rate (Mbit/s)",
    "batch_delay_ms": "Mean delay, batch (ms)",
    "fairness": "Fairness (ln Mbit/s)",
    "mean_hops": "Mean path length (hops)",
    "light_delay_ms": "Mean delay, light load (ms)",
    "heavy_delay_ms": "Mean delay, heavy load (ms)",
}
SWEPT_FIGURES = ("mean_rate_mbps", "mean_hops", "light_delay_ms", "heavy_delay_ms")
PANEL_INCHES, DPI = (3.4, 3.1), 90


def draw_figures(results: Results, folder: Path) -> None:
    groups: dict[str, list[Case]] = {}
    for case in dict.fromkeys(setup.case for setup in results):
        groups.setdefault(case.network.lower() if case.experiment == "flows" else case.experiment, []).append(case)
    for name, cases in groups.items():
        draw, columns = {"table": (_table, 3), "flows": (_flows, 4), "sweep": (_sweep, 4)}[cases[0].experiment]
        rows = len(design.RATE_MODELS)
        figure, axes = new_figure(rows, columns, figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows + 0.5))
        for panels, rate_model in zip(axes, design.RATE_MODELS, strict=True):
            draw(panels, results, cases, rate_model)
        handles, names = axes[0][0].get_legend_handles_labels()
        figure.legend(handles, names, loc="outside lower center", ncols=len(names), handlelength=4)
        figure.savefig(folder / f"{name}.png", dpi=DPI)


def _table(panels: Any, results: Results, cases: list[Case], rate_model: str) -> None:
    for panel, figure in zip(panels, estimates.JUDGED, strict=True):
        for place, algorithm in enumerate(design.ALGORITHMS):
            points = [estimates.average(results[Setup(case, rate_model, algorithm)], figure) for case in cases]
            _series(panel, np.arange(len(cases)) + (place - 2.5) * 0.12, points, algorithm, linestyle="none")
        panel.set_xticks(range(len(cases)), [case.network.replace("/", "\n") for case in cases])
        panel.grid(False, axis="x")
        _label(panel, f"Rate model: {rate_model}", "Flows, nodes, links", figure)


def _flows(panels: Any, results: Results, cases: list[Case], rate_model: str) -> None:
    counts = [case.flows for case in cases]
    for panel, figure in zip(panels[:-1], estimates.JUDGED, strict=True):
        for algorithm in design.ALGORITHMS:
            points = [estimates.average(results[Setup(case, rate_model, algorithm)], figure) for case in cases]
            _series(panel, counts, points, algorithm)
        panel.set_xscale("log")
        panel.set_xticks(counts, map(str, counts))
        panel.set_xticks([], minor=True)
        if figure == "mean_rate_mbps":
            _logarithmic(panel)
        _label(panel, f"{cases[0].network}, {rate_model}", "Flows", figure)
    _queue(panels[-1], results, next(case for case in cases if case.queue_plot), rate_model)


def _queue(panel: Any, results: Results, case: Case, rate_model: str) -> None:
    times = queue_times(results, case, rate_model)
    for place, algorithm in enumerate(design.ALGORITHMS):
        value, low, high = np.array(estimates.longest_queue(results[Setup(case, rate_model, algorithm)], times)).T
        (line,) = panel.plot(times, value, **STYLES[algorithm] | {"markevery": (place, len(design.ALGORITHMS))})
        panel.fill_between(times, low, high, color=line.get_color(), alpha=0.12, linewidth=0)
    panel.set(title=f"{case.network}, {rate_model}, {case.flows} flows", xscale="log", ylim=(0, None))
    panel.xaxis.set_major_formatter("{x:g}")
    panel.set(xlabel="Time (s)", ylabel="Longest queue (packets)")


def _sweep(panels: Any, results: Results, cases: list[Case], rate_model: str) -> None:
    places = np.arange(len(design.HOP_PENALTIES))
    for panel, figure in zip(panels, SWEPT_FIGURES, strict=True):
        for shift, algorithm in enumerate(design.SWEPT):
            groups = [results[Setup(cases[0], rate_model, algorithm, penalty)] for penalty in design.HOP_PENALTIES]
            _series(panel, places + 0.06 * shift, [estimates.average(group, figure) for group in groups], algorithm)
        panel.set_xticks(places, [f"{penalty:g}" for penalty in design.HOP_PENALTIES])
        _label(panel, f"{cases[0].network}, {rate_model}, {cases[0].flows} flows", "hop_penalty λ (per hop)", figure)


def _series(panel: Any, places: Any, points: Sequence[estimates.Estimate], algorithm: str, **style: str) -> None:
    value, low, high = np.array(points).T
    keywords = STYLES[algorithm] | style | {"label": algorithm}
    panel.errorbar(places, value, [value - low, high - value], elinewidth=0.8, capsize=2, **keywords)


def _label(panel: Any, title: str, across: str, figure: str) -> None:
    panel.set(title=title, xlabel=across, ylabel=LABELS[figure])
    if figure.endswith("delay_ms"):
        _logarithmic(panel)


def _logarithmic(panel: Any) -> None:
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_formatter(NullFormatter())
