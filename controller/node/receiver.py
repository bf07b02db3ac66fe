"""The HTTP server that takes signed notifications."""

import base64
import json
import secrets
from collections.abc import Awaitable, Callable
from typing import Any

from aiohttp import web
from standardwebhooks import Webhook, WebhookVerificationError

from api_schemas import Notification

MAX_BODY = 64 * 2**20


class Receiver:
    """Acknowledges once `accept` has returned. That raises ValueError to refuse, or OSError to be asked again."""

    def __init__(self, accept: Callable[[dict[str, Any]], Awaitable[object]]) -> None:
        self.secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        self.port = 0
        self.saw_wrong_signature = False
        self._accept = accept
        self._runner: web.ServerRunner | None = None

    async def listen(self, host: str, port: int, abandon: bool = False) -> None:
        """With `abandon`, work on a notification ends when its sender hangs up."""
        server = web.Server(self.handle, access_log=None, handler_cancellation=abandon, auto_decompress=False)
        self._runner = web.ServerRunner(server, shutdown_timeout=0.01)
        await self._runner.setup()
        await web.TCPSite(self._runner, host, port).start()
        self.port = self._runner.addresses[0][1]

    async def close(self) -> None:
        if self._runner:
            await self._runner.cleanup()
            self._runner = None

    async def handle(self, request: web.BaseRequest) -> web.Response:
        body = await request.clone(client_max_size=MAX_BODY).read()
        try:
            Webhook(self.secret).verify(body.decode(), dict(request.headers))
        except (WebhookVerificationError, ValueError):
            self.saw_wrong_signature = True
            return web.Response(status=401, text="The signature is wrong, or the clocks are over 5 minutes apart.")
        try:
            Notification.model_validate_json(body)
            await self._accept(json.loads(body)["data"])
        except ValueError as error:
            return web.Response(status=422, text=str(error))
        except OSError as error:
            return web.Response(status=503, text=str(error))
        return web.Response(status=204)
