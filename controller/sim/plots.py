"""Figures of one simulation, and of a load sweep."""

from collections.abc import Sequence
from pathlib import Path

from api_schemas.simulation import Simulation, Sweep
from controller.sim.style import STYLES, new_figure


def plot_simulation(simulation: Simulation, file: Path) -> None:
    figure, [[queue, delay]] = new_figure(1, 2)
    queue.plot(simulation.queue.time_s, simulation.queue.longest, color="#0072b2")
    queue.set(xlabel="Time (s)", ylabel="Longest queue (packets)", ylim=0)
    queue.yaxis.get_major_locator().set_params(integer=True)
    for field, label, line in (("mean_delay_ms", "Mean", "-"), ("p99_delay_ms", "99th percentile", "--")):
        if delays := [each for route in simulation.routes if (each := getattr(route, field))]:
            delay.ecdf(delays, label=label, linestyle=line)
            delay.legend(loc="lower right")
    delay.set(xlabel="A flow's delay (ms)", ylabel="Part of the flows at or below it", xscale="log")
    scenario = simulation.scenario
    traffic = "a batch" if scenario.traffic == "batch" else f"Poisson traffic at {scenario.load:g} × demand"
    figure.suptitle(f"{simulation.algorithm}, {traffic}")
    figure.savefig(file)


def plot_sweeps(sweeps: Sequence[Sweep], file: Path) -> None:
    figure, [[axes]] = new_figure(figsize=(7, 4.2))
    for sweep in sweeps:
        loads, delays = zip(*((point.load, point.mean_delay_ms) for point in sweep.points), strict=True)
        axes.plot(loads, delays, label=sweep.algorithm, markerfacecolor="none", **STYLES[sweep.algorithm])
    axes.set(xlabel="Load (× demand)", ylabel="Mean delay (ms)", xscale="log", yscale="log")
    figure.legend(loc="outside right upper", handlelength=4)
    figure.savefig(file)
