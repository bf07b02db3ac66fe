"""Mock source nodes: real HTTP servers on loopback that can be told to be slow, to fail or to vanish."""

import asyncio
import base64
import secrets
import threading
import time
from collections.abc import Callable, Coroutine
from types import TracebackType
from typing import Any, NamedTuple, Self, TypeVar

from aiohttp import web
from standardwebhooks import Webhook, WebhookVerificationError

from api_schemas import NodeRoutes, Notification

T = TypeVar("T")


class Receipt(NamedTuple):
    at: float  # on time.monotonic()
    state: NodeRoutes


class MockNode:
    """Set `delay_s` to make it slow, and `status` to make it fail."""

    def __init__(self, fleet: "MockFleet") -> None:
        self.secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        self.delay_s = 0.0
        self.status = 204
        self.headers: dict[str, str] = {}
        self.attempts = 0
        self.received: list[Receipt] = []  # verified and acknowledged
        self._fleet, self._port = fleet, 0
        self._runner: web.ServerRunner | None = None

    @property
    def subscription(self) -> dict[str, str]:
        """The body that subscribes this node."""
        return {"url": f"http://127.0.0.1:{self._port}/routes", "secret": self.secret}

    @property
    def state(self) -> NodeRoutes | None:
        return self.received[-1].state if self.received else None

    def appear(self) -> None:
        self._fleet.call(self._listen())

    def vanish(self) -> None:
        if self._runner:
            self._fleet.call(self._runner.cleanup())
            self._runner = None

    async def _listen(self) -> None:
        server = web.Server(self._handle, access_log=None, handler_cancellation=True)
        self._runner = web.ServerRunner(server, shutdown_timeout=0.01)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", self._port).start()
        self._port = self._runner.addresses[0][1]

    async def _handle(self, request: web.BaseRequest) -> web.Response:
        body = await request.content.read()
        with self._fleet.changed:
            self.attempts += 1
            self._fleet.changed.notify_all()
        try:
            Webhook(self.secret).verify(body.decode(), dict(request.headers))
        except WebhookVerificationError:
            return web.Response(status=401)
        await asyncio.sleep(self.delay_s)
        status = self.status
        if status < 300:
            with self._fleet.changed:
                self.received.append(Receipt(time.monotonic(), Notification.model_validate_json(body).data))
                self._fleet.changed.notify_all()
        return web.Response(status=status, headers=self.headers)


class MockFleet:
    """Runs any number of mock nodes on one background thread."""

    def __init__(self) -> None:
        self.nodes: dict[str, MockNode] = {}
        self.changed = threading.Condition()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        for node in self.nodes.values():
            node.vanish()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def add(self, name: str) -> MockNode:
        self.nodes[name] = node = MockNode(self)
        node.appear()
        return node

    def wait_until(self, condition: Callable[[], object], timeout_s: float = 30) -> None:
        """Checks again whenever a node hears something."""
        with self.changed:
            if not self.changed.wait_for(condition, timeout_s):
                raise TimeoutError(f"the mock nodes did not hear what was expected within {timeout_s:g} s")

    def call(self, coroutine: Coroutine[Any, Any, T]) -> T:
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()
