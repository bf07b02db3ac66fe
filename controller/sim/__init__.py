"""The packet simulator, invented networks, and experiments on them."""
