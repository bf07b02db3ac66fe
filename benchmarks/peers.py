"""Shortest-path libraries, each with its graph built and ready for one query a flow."""

import math
from collections.abc import Callable

import igraph
import networkx
import rustworkx
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from api_schemas.fields import Json

Edges = list[tuple[int, int, float]]
Query = Callable[[int, int], object]


def _igraph(nodes: int, edges: Edges) -> Query:
    graph, weights = igraph.Graph(nodes, [edge[:2] for edge in edges]), [edge[2] for edge in edges]
    return lambda source, target: graph.get_shortest_path(source, target, weights, algorithm="dijkstra")


def _rustworkx(nodes: int, edges: Edges) -> Query:
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(nodes))
    graph.add_edges_from(edges)
    return lambda source, target: rustworkx.graph_dijkstra_shortest_paths(graph, source, target, weight_fn=float)


def _scipy(nodes: int, edges: Edges) -> Query:
    tails, heads, weights = zip(*edges, strict=True)
    graph = csr_array((weights * 2, (tails + heads, heads + tails)), shape=(nodes, nodes))
    graph.indices, graph.indptr = graph.indices.astype("int32"), graph.indptr.astype("int32")
    return lambda source, _: dijkstra(graph, indices=source, return_predecessors=True)  # it takes no target


def _networkx(nodes: int, edges: Edges) -> Query:
    graph = networkx.empty_graph(nodes)
    graph.add_weighted_edges_from(edges)
    return lambda source, target: networkx.dijkstra_path(graph, source, target)


BUILDERS = {"igraph": _igraph, "rustworkx": _rustworkx, "SciPy": _scipy, "networkx": _networkx}


def queries(library: str, document: Json, flows: int | None = None) -> Callable[[], None]:
    """A job that finds a path for each of the first `flows` flows. A link weighs 1 / its idle capacity."""
    number = {node["id"]: index for index, node in enumerate(document["nodes"])}
    edges = [(number[link["source"]], number[link["target"]], 1 / _capacity(link)) for link in document["links"]]
    pairs = [(number[flow["source"]], number[flow["destination"]]) for flow in document["flows"][:flows]]
    query = BUILDERS[library](len(number), edges)

    def job() -> None:
        for pair in pairs:
            query(*pair)

    return job


def _capacity(link: Json) -> float:
    return link["bandwidth_mhz"] * math.log2(1 + 10 ** ((link["signal_dbm"] - link["noise_dbm"]) / 10))
