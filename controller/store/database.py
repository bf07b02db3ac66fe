"""The connection to the database, and its transactions."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import alembic.command
import alembic.config
import alembic.migration
import alembic.script
import alembic.util
import filelock
import pydantic_core
import sqlalchemy as sa

from api_schemas import InputError
from api_schemas.fields import Json
from controller.store.errors import UnavailableError

Transaction = sa.Connection
LOCK_WAIT_S = 5
IDS_PER_QUERY = 200  # each connection keeps its latest statements, and long ones take much memory
ROWS_PER_INSERT = 100


class Database:
    def __init__(self, url: str, create: bool = True) -> None:
        self.file = _sqlite_file(url)
        if not create and not self.file.is_file():
            raise InputError(f"there is no database at {self.file}; name one with --database")
        self._claim: filelock.BaseFileLock | None = None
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

    def claim(self) -> None:
        """Be the file's only server until `close`. The system frees the lock however the process ends."""
        self._claim = filelock.FileLock(f"{self.file.resolve()}.lock", mode=0o600, thread_local=False)
        try:
            self._claim.acquire(blocking=False)
        except filelock.Timeout:
            raise UnavailableError(f"another server is using {self.file}") from None
        except OSError as error:
            raise UnavailableError(f"the database {self.file} cannot be used: {error.strerror}") from None

    @staticmethod
    def knows(migration: str) -> bool:
        return any(each.revision == migration for each in _scripts().walk_revisions())

    def migrate(self, migration: str = "head") -> None:
        with self.reading() as transaction:
            if current_migration(transaction) == newest_migration():
                return  # with no wait for the write lock
        config = _config()
        with self.writing() as config.attributes["connection"]:
            try:
                alembic.command.upgrade(config, migration)
            except alembic.util.CommandError as error:
                raise UnavailableError(f"the database was written by a newer release ({error})") from None

    def ping(self) -> None:
        with self.reading() as transaction:
            transaction.exec_driver_sql("SELECT 1 FROM networks LIMIT 1")

    def close(self) -> None:
        self._engine.dispose()
        if self._claim:
            self._claim.release()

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


def current_migration(transaction: Transaction) -> str | None:
    return alembic.migration.MigrationContext.configure(transaction).get_current_revision()


def newest_migration() -> str | None:
    return _scripts().get_current_head()


def upsert(transaction: Transaction, table: sa.Table, rows: Sequence[Json], keep: Sequence[str] = ()) -> None:
    """Insert rows, or update all but the `keep` columns of those that exist.

    Many rows a statement, because the driver lets other threads go first at each one. SQLAlchemy would compile such
    a statement anew every time.
    """
    if not rows:
        return
    dialect, names, key = transaction.dialect, list(rows[0]), table.primary_key.c.keys()
    quote = dialect.identifier_preparer.quote
    encoders = {name: table.c[name].type.dialect_impl(dialect).bind_processor(dialect) for name in names}
    updates = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in names if name not in (*key, *keep))
    insert = f"INSERT INTO {quote(table.name)} ({', '.join(map(quote, names))}) VALUES"
    conflict = f"ON CONFLICT ({', '.join(map(quote, key))}) DO UPDATE SET {updates}"
    for start in range(0, len(rows), ROWS_PER_INSERT):
        some = rows[start : start + ROWS_PER_INSERT]
        marks = ", ".join([f"({', '.join('?' * len(names))})"] * len(some))
        values = [encode(row[name]) if encode else row[name] for row in some for name, encode in encoders.items()]
        transaction.exec_driver_sql(f"{insert} {marks} {conflict}", tuple(values))


def batches(ids: Sequence[str]) -> Iterator[Sequence[str]]:
    """Few enough for one IN clause."""
    return (ids[start : start + IDS_PER_QUERY] for start in range(0, len(ids), IDS_PER_QUERY))


def mentions(body: sa.Column[Any], name: str) -> sa.ColumnElement[bool]:
    """A cheap filter that passes every JSON value which holds this text, and perhaps others."""
    return sa.cast(body, sa.Text).contains(pydantic_core.to_json(name).decode(), autoescape=True)


def _config() -> alembic.config.Config:
    config = alembic.config.Config()
    config.set_main_option("script_location", "controller.store:migrations")
    return config


def _scripts() -> alembic.script.ScriptDirectory:
    return alembic.script.ScriptDirectory.from_config(_config())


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
