"""Subscriptions, and what each is owed."""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from api_schemas.rest import Subscription
from controller.store.database import upsert
from controller.store.documents import Document
from controller.store.errors import NotFoundError
from controller.store.schema import items, news, subscriptions

_columns = subscriptions.c
_with_news = subscriptions.outerjoin(news, (news.c.network == _columns.network) & (news.c.node == _columns.node))
_in_sync = sa.func.coalesce(_columns.acked_version, 0) >= sa.func.coalesce(news.c.version, 1)


class Debt(NamedTuple):
    node: str
    serial: str
    url: str
    secret: str
    failures: int


def subscribe(document: Document, node: str, url: str, secret: str) -> None:
    row = {"network": document.key, "node": node, "serial": secrets.token_hex(12), "url": url, "secret": secret}
    upsert(document.transaction, subscriptions, [row | {"acked_version": None, "failures": 0, "last_error": None}])


def unsubscribe(document: Document, node: str) -> None:
    read_subscription(document, node)
    document.transaction.execute(subscriptions.delete().where(_columns.network == document.key, _columns.node == node))


def drop_orphans(document: Document) -> None:
    """End the subscriptions of nodes that no longer exist."""
    nodes = sa.select(items.c.id).where(items.c.network == document.key, items.c.section == "nodes")
    orphaned = (_columns.network == document.key) & _columns.node.not_in(nodes)
    document.transaction.execute(subscriptions.delete().where(orphaned))


def read_subscriptions(document: Document, node: str | None = None) -> list[Subscription]:
    shown = (_columns[name] for name in Subscription.model_fields if name != "in_sync")
    query = sa.select(*shown, _in_sync.label("in_sync")).select_from(_with_news).where(_columns.network == document.key)
    query = query.order_by(_columns.node) if node is None else query.where(_columns.node == node)
    return [Subscription(**row) for row in document.transaction.execute(query).mappings()]


def read_subscription(document: Document, node: str) -> Subscription:
    if found := read_subscriptions(document, node):
        return found[0]
    document.item("nodes", node)
    raise NotFoundError(f"node {node!r} has no subscription")


def read_debts(document: Document) -> list[Debt]:
    query = sa.select(*(_columns[name] for name in Debt._fields)).select_from(_with_news)
    return [
        Debt(*row) for row in document.transaction.execute(query.where(_columns.network == document.key, ~_in_sync))
    ]


def record_attempts(document: Document, attempts: Sequence[tuple[str, str, int, str | None]]) -> None:
    """Each attempt is a node, its subscription's serial, the version sent, and the error if it failed."""
    update = subscriptions.update().where(
        _columns.network == document.key, _columns.node == sa.bindparam("to"), _columns.serial == sa.bindparam("under")
    )
    acked = [
        {"to": node, "under": serial, "acked_version": version}
        for node, serial, version, error in attempts
        if not error
    ]
    failed = [{"to": node, "under": serial, "last_error": error} for node, serial, _, error in attempts if error]
    if acked:
        document.transaction.execute(update.values(failures=0, last_error=None), acked)
    if failed:
        document.transaction.execute(update.values(failures=_columns.failures + 1), failed)
