"""The published evaluation of RRO, run again."""
