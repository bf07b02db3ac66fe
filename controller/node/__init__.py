"""The node's side of notifications."""
