"""What is run, and how it is judged. These were fixed before any result was seen: do not tune them to one."""

from typing import NamedTuple

from api_schemas.network import Algorithm, RateModel
from controller.sim.networks import Edge

ALGORITHMS: tuple[Algorithm, ...] = ("rga", "ospf", "ima", "rro-paper", "rro", "rro-plus")
RATE_MODELS: tuple[RateModel, ...] = ("paper", "shared")
HOP_PENALTY, EFFORT = 0.02, "fast"
SEEDS, QUICK_SEEDS = range(1, 21), range(1, 4)

# Best first. Each step is judged by the 95% interval of its paired ratio.
PUBLISHED_ORDER: tuple[Algorithm, ...] = ("rro-paper", "ima", "ospf", "rga")

# A batch has a finite delay under every algorithm, however slow its worst flow.
BATCH_PACKETS_PER_FLOW = 100

# The sweep sends Poisson traffic, at parts of the most that REFERENCE carries on the same network at HOP_PENALTY.
REFERENCE: Algorithm = "rro"
LIGHT, HEAVY = 0.1, 0.9
POISSON_PACKETS = 50_000
SWEPT: tuple[Algorithm, ...] = ("rro", "rro-plus")
HOP_PENALTIES = (0.0, 0.02, 0.1, 0.3, 1.0)


def _edges(text: str) -> tuple[Edge, ...]:
    return tuple((int(one), int(other)) for one, other in (pair.split("-") for pair in text.split()))


NSFNET = _edges("0-1 0-2 0-3 1-2 1-7 2-5 3-4 3-8 4-5 4-6 5-12 5-13 6-7 7-10 8-9 8-11 9-10 9-12 10-11 10-13 11-12")
GEANT2 = _edges(
    "0-1 0-2 1-3 1-6 1-9 2-3 2-4 3-5 3-6 4-7 5-8 6-8 6-9 7-8 7-11 8-11 8-12 8-17 8-18 8-20 9-10 9-12 9-13 10-13 "
    "11-14 11-20 12-13 12-19 12-21 14-15 15-16 16-17 17-18 18-21 19-23 21-22 22-23"
)


class Case(NamedTuple):
    """One kind of `dense` network. Each seed gives one configuration of it."""

    experiment: str  # table, flows or sweep
    network: str
    nodes: int
    links: int | tuple[Edge, ...]
    flows: int
    queue_plot: bool = False


def _against_flows(name: str, nodes: int, links: int | tuple[Edge, ...], counts: list[int], plotted: int) -> list[Case]:
    return [Case("flows", name, nodes, links, flows, flows == plotted) for flows in counts]


TABLE = [
    Case("table", f"{flows}/{nodes}/{links}", nodes, links, flows)
    for flows, nodes, links in [(100, 70, 130), (50, 60, 120), (40, 40, 100), (50, 30, 50), (30, 25, 40)]
]
ON_NSFNET = _against_flows("NSFNET", 14, NSFNET, [5, 10, 20, 40, 60], plotted=10)
ON_GEANT2 = _against_flows("GEANT2", 24, GEANT2, [5, 12, 30, 60, 100], plotted=30)
ON_RANDOM = _against_flows("Random", 35, 65, [5, 15, 40, 100, 200], plotted=40)
SWEEP = Case("sweep", "Random", 35, 65, 40)

CASES = [*TABLE, SWEEP, *ON_RANDOM, *ON_GEANT2, *ON_NSFNET]
QUICK_CASES = [TABLE[-1], SWEEP._replace(network="NSFNET", nodes=14, links=NSFNET, flows=10), *ON_NSFNET[:2]]
