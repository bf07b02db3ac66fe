"""The running controller: its parts, and a writer and a courier for each network."""

import asyncio
import logging
import os
import sys
import threading
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass

from controller.notify.courier import Courier
from controller.notify.guard import Network
from controller.notify.webhook import Sender
from controller.routing.algorithms import warm_up
from controller.service import metrics
from controller.service.leading import Alone, AmongReplicas
from controller.service.mirror import Mirror, Snapshot
from controller.service.outbox import StoredOutbox
from controller.service.rollout import Usher
from controller.service.signals import Signals
from controller.service.storage import Storage
from controller.service.writer import Writer
from controller.store.database import Database
from controller.store.errors import UnavailableError

log = logging.getLogger(__name__)
ADOPT_EVERY_S = 0.5  # neither a restore nor a replica's death sends a signal


@dataclass(frozen=True)
class Options:
    database: str
    webhook_timeout_s: float = 10
    webhook_networks: tuple[Network, ...] = ()
    allow_unauthenticated: bool = False
    max_body_mb: int = 160
    max_queued: int = 64


def _give_way() -> None:
    """Let repairs and requests have the processor first. Only Linux keeps a priority for each thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


class Runtime:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.database = Database(options.database)
        self.database.claim()
        self.database.migrate()
        self.signals = Signals()
        self.storage = Storage(self.database, threads=4)  # for requests
        self._replicated = not self.database.file
        # Apart, so that a flood of requests delays no repair.
        self._background = Storage(self.database, threads=4, fenced=self._replicated)
        self._leading = (AmongReplicas if self._replicated else Alone)(self._background)
        self._keys: set[int] = set()
        self._optimisers = ThreadPoolExecutor(2, "optimise", _give_way)
        self._mirrors: dict[int, Mirror] = {}
        self._tasks: dict[int, asyncio.Task[None]] = {}
        self._compiled = asyncio.Event()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._sender = Sender(self.options.webhook_timeout_s, self.options.webhook_networks)
        own = [
            asyncio.create_task(self._compile()),
            asyncio.create_task(self.signals.repeat(("networks",), self._adopt)),
        ]
        if self._replicated:
            from controller.store.wakeups import Wakeups

            log.info("Replica %s", self.database.replica)
            wakeups = Wakeups(self.database, self.signals.wake, self.signals.wake_all)
            self.signals.relay = wakeups.send
            own.append(asyncio.create_task(wakeups.run()))
        try:
            yield
        finally:
            self.signals.close()
            tasks = [*own, *self._tasks.values()]
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            await self._sender.close()
            self._optimisers.shutdown(wait=False, cancel_futures=True)
            self._leading.close()
            self._background.close()
            self.storage.close()
            self.database.close()

    async def check_ready(self) -> None:
        if not self._compiled.is_set():
            raise UnavailableError("the routing kernels are still being compiled or loaded")
        await self.storage.run(self.database.ping)

    async def snapshot(self, network: str) -> Snapshot:
        key = await self.storage.key_of(network)
        await self._compiled.wait()
        return await self.storage.run(self._mirror(key).current)

    def _mirror(self, key: int) -> Mirror:
        return self._mirrors.setdefault(key, Mirror(self.database, key))

    async def _compile(self) -> None:
        try:
            await asyncio.get_running_loop().run_in_executor(None, warm_up)
        except Exception:
            log.exception("The routing kernels cannot be compiled")
        else:
            self._compiled.set()

    async def _adopt(self) -> float:
        networks = await self._leading.networks(self._compiled.is_set())
        led = {key for key, ours in networks.items() if ours}
        for key in self._mirrors.keys() - networks.keys():
            del self._mirrors[key]
        if self._keys - networks.keys():
            self.signals.wake_all()  # whoever waits on one that is gone is to find that out
        self._keys = set(networks)
        for key in self._tasks.keys() - led:
            self._tasks.pop(key).cancel()
        for key in led - self._tasks.keys():
            self._tasks[key] = asyncio.create_task(self._tend(key))
        metrics.networks_led.set(len(led))
        return ADOPT_EVERY_S

    async def _tend(self, key: int) -> None:
        outbox, usher = StoredOutbox(self._background, self.signals, key), Usher(self._background, self.signals, key)
        courier = Courier(outbox, self._sender, lambda: self.signals.wake("owed", key))
        writer = Writer(self._mirror(key), self._background, self.signals, self._optimisers)
        try:
            async with asyncio.TaskGroup() as group:
                group.create_task(self.signals.repeat(("owed", key), courier.step))
                group.create_task(self.signals.repeat(("applied", key), usher.step))
                await self._compiled.wait()
                group.create_task(self.signals.repeat(("changed", key), writer.step))
        finally:
            courier.stop()
            writer.stop()
