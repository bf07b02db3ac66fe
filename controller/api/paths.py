"""Ids in URLs. Servers decode %2F before routing, which would split the id `ge-0/0/1` in three."""

from typing import Annotated
from urllib.parse import unquote

from fastapi import Path
from pydantic import AfterValidator
from starlette.types import ASGIApp, Receive, Scope, Send

from api_schemas.fields import check_id

NETWORK = "/v1/networks/{network}"


class KeepSlashesEncoded:
    """Routes on a path in which each segment still has its own `/` and `%` encoded."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if b"%" in scope.get("raw_path", b""):
            segments = (unquote(segment, errors="surrogateescape") for segment in scope["raw_path"].split(b"/"))
            scope["path"] = "/".join(segment.replace("%", "%25").replace("/", "%2F") for segment in segments)
        await self.app(scope, receive, send)


PathId = Annotated[str, Path(description="Percent-encoded."), AfterValidator(lambda text: check_id(unquote(text)))]
