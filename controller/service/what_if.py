"""What-if questions on a stored network. Nothing is stored or sent."""

import asyncio

from api_schemas.validation import validate
from api_schemas.what_if import Failures, Forecast, WhatIf
from controller.routing.algorithms import repair
from controller.service import forecasts
from controller.service.routes import settled
from controller.service.runtime import Runtime


async def forecast(runtime: Runtime, network: str, data: object) -> Forecast:
    changes = await runtime.storage.run(lambda: validate(WhatIf, data))
    # These can take minutes, so they keep off the threads that serve requests and repair routes.
    return await asyncio.to_thread(forecasts.forecast, await _baseline(runtime, network), changes)


async def failures(runtime: Runtime, network: str) -> Failures:
    return await asyncio.to_thread(forecasts.failures, await _baseline(runtime, network))


async def _baseline(runtime: Runtime, network: str) -> forecasts.Baseline:
    now = await settled(runtime, network)
    plan = now.plan
    if now.revision > now.stamp.revision:  # a write has come in meanwhile
        plan = (await asyncio.to_thread(repair, now.model, plan)).plan
    return forecasts.Baseline(now.model, plan, now.stamp.version, now.revision)
