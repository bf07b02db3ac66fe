"""Health checks."""

from fastapi import APIRouter

from controller.api.exchange import Running

router = APIRouter(tags=["health"])


@router.get("/healthz")
async def alive() -> dict[str, str]:
    return {"status": "alive"}


@router.get("/readyz")
async def ready(runtime: Running) -> dict[str, str]:
    """503 until the routing kernels are compiled, and while the database does not answer."""
    await runtime.check_ready()
    return {"status": "ready"}
