"""The wire models: what a client or a node needs to import. They depend on pydantic alone."""

from api_schemas.faults import InputError
from api_schemas.network import Flow, Interference, Link, Network, Node, Settings
from api_schemas.routes import NodeRoutes, Notification, Route, RouteTable, Summary

__all__ = [
    "Flow",
    "InputError",
    "Interference",
    "Link",
    "Network",
    "Node",
    "NodeRoutes",
    "Notification",
    "Route",
    "RouteTable",
    "Settings",
    "Summary",
]
