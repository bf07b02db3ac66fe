"""The one task that keeps a network's routes up to date.

Each step compares what is with what should be. It repairs what the changes so far broke, and
starts an optimisation when one is asked for or due. That runs apart, on a snapshot, and its
result is weighed against the routes in force on the newest network before it is published.
"""

import asyncio
import time
from concurrent.futures import Executor
from typing import NamedTuple

from controller.routing.algorithms import Outcome, repair, route_all
from controller.routing.report import score
from controller.service import publishing
from controller.service.mirror import Mirror, Snapshot
from controller.service.signals import Signals
from controller.service.storage import Storage


class Job(NamedTuple):
    result: asyncio.Future[Outcome]
    recomputes_asked: int


def _first_or_repaired(snapshot: Snapshot) -> Outcome:
    return repair(snapshot.model, snapshot.plan) if snapshot.plan else route_all(snapshot.model)


class Writer:
    def __init__(self, mirror: Mirror, storage: Storage, signals: Signals, optimisers: Executor) -> None:
        self._mirror, self._storage, self._signals, self._optimisers = mirror, storage, signals, optimisers
        self._job: Job | None = None
        self._optimised_at = time.monotonic()
        self._optimised_revision = 0

    async def step(self) -> float | None:
        """Returns the seconds until the schedule is due."""
        snapshot = await self._storage.run(self._mirror.current)
        if snapshot.revision > snapshot.stamp.revision:
            outcome = await self._storage.run(lambda: _first_or_repaired(snapshot))
            snapshot = await self._publish(snapshot, outcome, snapshot.stamp.recomputes_done)
        if self._job and self._job.result.done():
            job, self._job, self._optimised_at = self._job, None, time.monotonic()
            snapshot = await self._conclude(snapshot, job.result.result(), job.recomputes_asked)
        wait_s = self._seconds_to_optimisation(snapshot)
        if self._job is None and wait_s is not None and wait_s <= 0:
            self._start(snapshot)
        return None if self._job else wait_s

    def _seconds_to_optimisation(self, snapshot: Snapshot) -> float | None:
        if snapshot.recomputes_asked > snapshot.stamp.recomputes_done:
            return 0
        period_s = snapshot.model.settings.recompute_every_s
        if period_s is None or snapshot.revision == self._optimised_revision:
            return None
        return self._optimised_at + period_s - time.monotonic()

    def _start(self, snapshot: Snapshot) -> None:
        result = asyncio.get_running_loop().run_in_executor(self._optimisers, route_all, snapshot.model, snapshot.plan)
        result.add_done_callback(lambda _: self._signals.send("changed", self._mirror.key))
        self._job, self._optimised_revision = Job(result, snapshot.recomputes_asked), snapshot.revision

    async def _conclude(self, snapshot: Snapshot, proposal: Outcome, recomputes_asked: int) -> Snapshot:
        asked = recomputes_asked > snapshot.stamp.recomputes_done

        def choose() -> Outcome:
            candidate = repair(snapshot.model, proposal.plan).plan
            new, old = score(snapshot.model, candidate), score(snapshot.model, snapshot.plan)
            taken = new.beats(old) or (asked and old.beats(new))  # a tie moves nobody
            return Outcome(candidate if taken else snapshot.plan, proposal.compute_ms)

        outcome = await self._storage.run(choose)
        if asked or outcome.plan is not snapshot.plan:
            return await self._publish(snapshot, outcome, recomputes_asked)
        return snapshot

    async def _publish(self, snapshot: Snapshot, outcome: Outcome, recomputes_done: int) -> Snapshot:
        key = self._mirror.key
        publication = await self._storage.run(lambda: publishing.prepare(snapshot, outcome, recomputes_done))
        await self._storage.write(key, lambda document: publishing.store(document, publication))
        await self._storage.run(lambda: self._mirror.published(publication.stamp, publication.plan))
        self._signals.send("published", key)
        if publication.stamp.version > snapshot.stamp.version:
            self._signals.send("owed", key)
        for node in publication.sources:
            self._signals.send("news", key, node)
        return snapshot._replace(stamp=publication.stamp, plan=publication.plan)
