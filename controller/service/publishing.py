"""Store a new plan, its version and who must hear of it, in one transaction."""

from typing import Literal, NamedTuple

from controller.routing.algorithms import Outcome
from controller.routing.keeping import with_steady_backups
from controller.routing.plan import Plan
from controller.routing.report import Score, score
from controller.service.mirror import Snapshot
from controller.store.documents import Document
from controller.store.errors import UnavailableError
from controller.store.routes import Stamp, read_stamp, write_news, write_routes, write_table


Cause = Literal["change", "recompute", "optimisation", "rollback"]


class Publication(NamedTuple):
    before: Snapshot
    stamp: Stamp
    plan: Plan
    score: Score
    moved: list[str]  # flows whose paths changed, came or went
    sources: set[str]  # the nodes that must hear
    cause: Cause


def moved_flows(old: Plan, new: Plan) -> list[str]:
    moved = [flow for flow, placement in new.items() if flow not in old or not placement.same_paths(old[flow])]
    return moved + [flow for flow in old if flow not in new]


def prepare(before: Snapshot, outcome: Outcome, recomputes_done: int, cause: Cause = "change") -> Publication:
    outcome = outcome._replace(plan=with_steady_backups(before.model, before.plan, outcome.plan))
    moved = moved_flows(before.plan, outcome.plan)
    sources = {plan[flow].source for plan in (before.plan, outcome.plan) for flow in moved if flow in plan}
    version = max(1, before.stamp.version + bool(moved))
    stamp = Stamp(version, before.revision, recomputes_done)
    return Publication(before, stamp, outcome.plan, score(before.model, *outcome), moved, sources, cause)


def store(document: Document, publication: Publication) -> None:
    before, plan = publication.before, publication.plan
    if read_stamp(document) != before.stamp:
        raise UnavailableError("another writer has published routes meanwhile")
    changed = {flow: placement for flow, placement in plan.items() if placement != before.plan.get(flow)}
    write_routes(document, changed, gone=[flow for flow in publication.moved if flow not in plan])
    write_table(document, publication.stamp, before.model.settings.algorithm, publication.score)
    write_news(document, publication.sources, publication.stamp.version)
