"""Delivery of notifications. It knows nothing of how routes are made or stored."""
