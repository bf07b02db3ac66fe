"""A NetJSON NetworkGraph."""

from importlib.metadata import version

from api_schemas import RouteTable
from api_schemas.fields import Json
from controller.formats.writers.routed import beyond_the_graph, json_bytes, links_with_traffic, without


def write(document: Json, table: RouteTable) -> bytes:
    graph: Json = {"type": "NetworkGraph", "protocol": "rro", "version": version("rro-controller"), "metric": "hop"}
    if document.get("name"):
        graph["label"] = document["name"]
    graph["nodes"] = [_node(node) for node in document["nodes"]]
    graph["links"] = [
        {"source": link["source"], "target": link["target"], "cost": 1, "properties": without(link, "source", "target")}
        for link in links_with_traffic(document, table)
    ]
    return json_bytes(graph | beyond_the_graph(document, table))


def _node(node: Json) -> Json:
    written = {"id": node["id"], "properties": without(node, "id")}
    if node.get("lat") is not None:
        written["location"] = {"lat": node["lat"], "lng": node["lon"]}  # where netjsongraph.js looks
    return written
