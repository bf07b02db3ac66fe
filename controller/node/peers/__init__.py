"""Distributed RRO: agents that route their own flows and tell each other, with no controller."""

from controller.node.peers.serving import run

__all__ = ["run"]
