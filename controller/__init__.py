"""The RRO controller. `load` and `route` are its public functions; the rest is internal."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from api_schemas import Network, RouteTable

__all__ = ["load", "route"]

# The functions import what they need when called: a node and `rro --help` must not pay for Numba.


def load(path: str | PathLike[str]) -> "Network":
    """Read a network document, in JSON or YAML. Raises `api_schemas.InputError` with all of its faults."""
    from controller.formats import document

    return document.load(path)


def route(network: "Network | Mapping[str, Any]", **settings: Any) -> "RouteTable":
    """Route all flows of a network, or of a document given as a dict. Keywords override its settings."""
    from controller.service import offline

    return offline.route(offline.checked(network, settings))
