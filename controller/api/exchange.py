"""What all routers take from a request, and how they answer."""

from typing import Annotated, Any

import pydantic_core
from fastapi import Depends, HTTPException, Query, Request, Response

from api_schemas import InputError
from controller.api.paths import PathId
from controller.formats.document import parse
from controller.service.networks import Result, Write
from controller.service.runtime import Runtime

SMALL_BODY_BYTES = 16_384


async def _runtime(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    return runtime


Running = Annotated[Runtime, Depends(_runtime)]


async def _body(request: Request, runtime: Running) -> Any:
    """Parsed here and not by FastAPI, so that files and requests get the same formats and the same errors."""
    content = await request.body()
    yaml = "yaml" in request.headers.get("content-type", "")
    try:
        if len(content) <= SMALL_BODY_BYTES and b"*" not in content:  # YAML aliases make a small body large
            return parse(content, yaml=yaml)
        return await runtime.storage.run(lambda: parse(content, yaml=yaml))
    except InputError as error:
        raise HTTPException(400, str(error)) from None


async def _write(
    network: PathId,
    wait: Annotated[bool, Query(description="Also wait for a route table that covers the write.")] = False,
) -> Write:
    return Write(network, wait)


Body = Annotated[Any, Depends(_body)]
Writing = Annotated[Write, Depends(_write)]


def answer(content: object, status: int = 200) -> Response:
    return Response(pydantic_core.to_json(content), status, media_type="application/json")


def written(write: Write, result: Result) -> Response:
    still_routing = write.wait and result.written.version is None
    return answer(result.written, 202 if still_routing else 201 if result.created else 200)
