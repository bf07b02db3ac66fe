"""Store a new plan, its version and who must hear of it, in one transaction."""

from typing import NamedTuple

from api_schemas.history import Cause
from controller.routing.algorithms import Outcome
from controller.routing.keeping import with_steady_backups
from controller.routing.plan import Plan
from controller.routing.report import Score, score
from controller.service import rollout
from controller.service.mirror import Snapshot
from controller.service.signals import Signals
from controller.store.documents import Document
from controller.store.errors import UnavailableError
from controller.store.history import Origin, read_revisions, record
from controller.store.routes import Stamp, read_stamp, write_news, write_routes, write_table

CONTROLLER = "controller"  # the author of what nobody asked for
MOST_NAMED = 3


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


def store(document: Document, publication: Publication, origin: Origin | None = None) -> set[str]:
    """Returns the nodes that are to hear now."""
    before, plan = publication.before, publication.plan
    if read_stamp(document) != before.stamp:
        raise UnavailableError("another writer has published routes meanwhile")
    changed = {
        flow: placement
        for flow, placement in plan.items()
        if placement is not (old := before.plan.get(flow)) and placement != old
    }
    write_routes(document, changed, gone=[flow for flow in publication.moved if flow not in plan])
    write_table(document, publication.stamp, before.model.settings.algorithm, publication.score)
    write_news(document, publication.sources, publication.stamp.version)
    if publication.stamp.version > before.stamp.version:
        moves = {flow: (before.plan.get(flow), plan.get(flow)) for flow in publication.moved}
        origin = origin or _origin(document, publication)
        record(document, publication.stamp.version, before.revision, origin, publication.score.summary, moves)
    return publication.sources | rollout.begin(document, before, plan, publication.moved)


def announce(signals: Signals, key: int, publication: Publication, nodes: set[str]) -> None:
    if nodes or publication.stamp.version > publication.before.stamp.version:
        rollout.announce(signals, key, nodes)
        signals.send("applied", key)


def _origin(document: Document, publication: Publication) -> Origin:
    cause, before = publication.cause, publication.before
    if cause == "recompute":
        return Origin(cause, document.recompute_author, "all flows rerouted on request")
    if cause == "optimisation":
        return Origin(cause, CONTROLLER, "better paths found")
    covered = read_revisions(document, before.stamp.revision, before.revision)[::-1]
    authors, descriptions = [each.author for each in covered], [each.description for each in covered]
    return Origin(cause, _some(authors, ", ") or CONTROLLER, _some(descriptions, "; ") or "routes repaired")


def _some(texts: list[str], separator: str) -> str:
    distinct = list(dict.fromkeys(texts))
    more = len(distinct) - MOST_NAMED
    return separator.join(distinct[:MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
