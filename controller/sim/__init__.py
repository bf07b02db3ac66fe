"""Invented networks, and experiments on them."""
