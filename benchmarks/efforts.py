"""The efforts of `rro-plus`: utility and CPU time, beside networkx's `dijkstra_path` for the same flows."""

from collections.abc import Iterator

from benchmarks.harness import CONTENDERS, Options, Table, cpu_seconds, routed
from benchmarks.peers import queries
from controller.sim.networks import mesh


def run(options: Options) -> Iterator[Table]:
    nodes, flows = (12, 10) if options.quick else (1000, 2000)
    document, rows = mesh(nodes, flows), []
    peer = queries("networkx", document)
    for label, settings in CONTENDERS.items():
        before = cpu_seconds(peer)
        summary, ours = routed(document, **settings)
        theirs = min(before, cpu_seconds(peer))
        seconds = (summary.compute_ms / 1000, ours, theirs, ours / theirs)
        rows.append([label, f"{summary.utility:.3f}", *(f"{each:.2f}" for each in seconds)])
    yield Table([f"mesh {nodes} {flows}", "Utility", "Clock, s", "CPU, s", "networkx, s", "CPU / networkx"], rows)
