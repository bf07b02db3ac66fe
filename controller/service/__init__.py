"""Use cases, and the loop that keeps routes up to date."""
