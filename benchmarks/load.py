"""Link readings taken in, in batches of 100, with reads and memory meanwhile; also at ten times the size."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from random import Random

from api_schemas.fields import Json
from benchmarks.harness import Options, Table
from benchmarks.served import Served, percentiles_ms, serving
from controller.sim.networks import mesh

BATCH = 100
WRITERS = 2
SPELLS = 6
READ_PAUSE_S = 0.02
COLUMNS = [
    "Network",
    "`PUT` to first table, s",
    "Readings a second",
    "Readings a CPU second",
    "Read p50, ms",
    "Read p95, ms",
    "Memory after each sixth, MB",
]


def run(options: Options) -> Iterator[Table]:
    if options.quick:
        yield Table(COLUMNS, [measure(60, 60, 1, {})])
    else:
        unoptimised = {"algorithm": "rro", "auto_optimise": False}
        yield Table(COLUMNS, [measure(1000, 2000, 42, {}), measure(10_000, 20_000, 12, unoptimised)])


def measure(nodes: int, flows: int, soak_s: float, settings: Json) -> list[str]:
    document = mesh(nodes, flows) | {"settings": settings}
    with ThreadPoolExecutor(WRITERS) as writers, serving() as server:
        started = time.monotonic()
        server.call("PUT", body=document)
        server.call("GET", f"/nodes/{document['flows'][0]['source']}/routes")
        first_table_s = time.monotonic() - started
        taken, reads, memory, rng = 0, [], [], Random(1)
        started, cpu_before = time.monotonic(), server.cpu_seconds()
        for _ in range(SPELLS):
            end = time.monotonic() + soak_s / SPELLS
            jobs = [writers.submit(_write, server, document, end, Random(rng.random())) for _ in range(WRITERS)]
            reads += _read(server, document, end, rng)
            taken += sum(job.result() for job in jobs)
            memory.append(f"{server.resident_mb():.0f}")
        rates = taken / (time.monotonic() - started), taken / (server.cpu_seconds() - cpu_before)
    figures = (f"{each:,.0f}" for each in (*rates, *percentiles_ms(reads)))
    return [f"mesh {nodes} {flows}", f"{first_table_s:.1f}", *figures, ", ".join(memory)]


def _write(server: Served, document: Json, end: float, rng: Random) -> int:
    """Returns how many readings were acknowledged. Each lies within 1 dB of the link's first signal."""
    taken = 0
    while time.monotonic() < end:
        links = rng.sample(document["links"], BATCH)
        readings = [{"id": link["id"], "signal_dbm": link["signal_dbm"] + rng.uniform(-1, 1)} for link in links]
        server.call("POST", "/measurements", {"links": readings})
        taken += BATCH
    return taken


def _read(server: Served, document: Json, end: float, rng: Random) -> list[float]:
    """The seconds that each read of one source's routes took."""
    seconds = []
    while (started := time.monotonic()) < end:
        server.call("GET", f"/nodes/{rng.choice(document['flows'])['source']}/routes")
        seconds.append(time.monotonic() - started)
        time.sleep(READ_PAUSE_S)
    return seconds
