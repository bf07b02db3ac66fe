"""Two replicas on PostgreSQL: from the loss of a network's writer until a write's routes are published again."""

import time
from collections.abc import Iterator
from contextlib import nullcontext
from statistics import median
from typing import Any

from benchmarks.harness import Options, Table
from controller.sim.networks import mesh
from tests.support.postgres import LACKING, Postgres
from tests.support.replicas import replicas, spread
from tests.support.server import Api

ROUNDS = 5
SIZES = [(100, 200), (1000, 2000)]
LOSSES = ["none", "SIGKILL", "SIGSTOP"]


def _seconds(servers: list[Any], loss: str) -> float:
    writer = spread(servers)["bench"]
    api = Api(next(server.url for server in servers if server is not writer), "bench")
    link = max(api.paths().values(), key=len)[0]
    api.write("PATCH", "links", link, json={"state": "up"})  # both are back at work
    started = time.monotonic()
    if loss == "SIGKILL":
        writer.kill()
    with writer.paused() if loss == "SIGSTOP" else nullcontext():
        api.write("PATCH", "links", link, json={"state": "down"})
        seconds = time.monotonic() - started
        if any(link in path for path in api.paths().values()):
            raise RuntimeError(f"link {link} is down and still in use")
    api.write("PATCH", "links", link, json={"state": "up"})
    if loss == "SIGKILL":
        writer.start()
    return seconds


def run(options: Options) -> Iterator[Table]:
    if reason := LACKING or (options.quick and "--quick starts no replicas"):
        yield Table(["Not measured"], [[reason]])
        return
    rows = []
    settings = {"effort": "fast", "auto_optimise": False, "recompute_every_s": None, "hold_up_s": 0}
    with Postgres() as postgres, postgres.database() as url, replicas(url, 2) as servers:
        for nodes, flows in SIZES:
            Api(servers[0].url, "bench").load(mesh(nodes, flows) | {"settings": settings})
            rounds = [{loss: _seconds(servers, loss) for loss in LOSSES} for _ in range(ROUNDS)]
            for loss in LOSSES:
                times = [each[loss] for each in rounds]
                rows.append([f"mesh {nodes} {flows}", loss, f"{median(times):.2f}", f"{max(times):.2f}"])
    yield Table(["Network", "Loss", "Median, s", "Longest, s"], rows)
