"""FastAPI routers: parse, call one use case, answer."""
