"""The connection to the database, and its transactions."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import alembic.command
import alembic.config
import alembic.util
import pydantic_core
import sqlalchemy as sa
from sqlalchemy.dialects import sqlite

from api_schemas import InputError
from api_schemas.fields import Json
from controller.store.errors import UnavailableError

Transaction = sa.Connection
LOCK_WAIT_S = 5
IDS_PER_QUERY = 5000


class Database:
    def __init__(self, url: str) -> None:
        self.file = _sqlite_file(url)
        with suppress(OSError):  # it will hold secrets; if it cannot be made, connecting says why
            os.close(os.open(self.file, os.O_CREAT | os.O_EXCL, 0o600))
        self._engine = sa.create_engine(
            url,
            connect_args={"timeout": LOCK_WAIT_S},
            pool_size=16,
            max_overflow=-1,
            hide_parameters=True,
            json_serializer=lambda value: pydantic_core.to_json(value).decode(),
            json_deserializer=pydantic_core.from_json,
        )
        sa.event.listen(self._engine, "connect", _configure)
        # SQLite's own writers poll for their turn, which is slow and unfair.
        self._turn = threading.Lock()

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        """One consistent view."""
        with self._transaction("BEGIN") as transaction:
            yield transaction

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """Durable once the block ends; an exception undoes all of it."""
        if not self._turn.acquire(timeout=2 * LOCK_WAIT_S):
            raise UnavailableError("the database is busy")
        try:
            with self._transaction("BEGIN IMMEDIATE") as transaction:
                yield transaction
        finally:
            self._turn.release()

    def migrate(self) -> None:
        config = alembic.config.Config()
        config.set_main_option("script_location", "controller.store:migrations")
        with self.writing() as config.attributes["connection"]:
            try:
                alembic.command.upgrade(config, "head")
            except alembic.util.CommandError as error:
                raise UnavailableError(f"the database was written by a newer release ({error})") from None

    def ping(self) -> None:
        with self.reading() as transaction:
            transaction.exec_driver_sql("SELECT 1 FROM networks LIMIT 1")

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Transaction]:
        try:
            with self._engine.begin() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except (sa.exc.IntegrityError, sa.exc.ProgrammingError):
            raise  # our own mistakes, which waiting will not mend
        except sa.exc.DBAPIError as error:
            raise UnavailableError(f"the database cannot be used: {error.orig}") from None


def upsert(transaction: Transaction, table: sa.Table, rows: Sequence[Json], keep: Sequence[str] = ()) -> None:
    """Insert rows, or update all but the `keep` columns of those that exist."""
    if rows:
        insert = sqlite.insert(table)
        updates = {name: insert.excluded[name] for name in rows[0] if name not in (*table.primary_key.c.keys(), *keep)}
        transaction.execute(insert.on_conflict_do_update(index_elements=table.primary_key, set_=updates), rows)


def batches(ids: Sequence[str]) -> Iterator[Sequence[str]]:
    """Few enough for one IN clause."""
    return (ids[start : start + IDS_PER_QUERY] for start in range(0, len(ids), IDS_PER_QUERY))


def mentions(body: sa.Column[Any], name: str) -> sa.ColumnElement[bool]:
    """A cheap filter that passes every JSON value which holds this text, and perhaps others."""
    return sa.cast(body, sa.Text).contains(pydantic_core.to_json(name).decode(), autoescape=True)


def _sqlite_file(url: str) -> Path:
    try:
        parts = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        parts = None
    if parts is None or parts.drivername != "sqlite" or not parts.database or parts.database == ":memory:":
        raise InputError("--database must name a file, as in sqlite:///rro.db")
    return Path(parts.database)


def _configure(connection: Any, _: object) -> None:
    connection.isolation_level = None  # transactions begin where we say so
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {pragma}")
