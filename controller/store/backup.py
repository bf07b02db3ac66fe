"""The backup file: gzipped lines of JSON, which belong to no one kind of database.

The first line names the format and the migration. Then each table has a line with its name and
columns, and a list of values for each row. The last line counts the rows.
"""

import gzip
import os
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pydantic_core
import sqlalchemy as sa

from api_schemas import InputError
from controller.store.database import Database, Transaction, current_migration, newest_migration
from controller.store.schema import metadata

FORMAT = "rro-backup"
FORMAT_VERSION = 1
ROWS_PER_INSERT = 2000


def write_backup(database: Database, file: Path) -> int:
    """Returns the number of networks. The file appears whole or not at all."""
    if file.exists() and not _is_backup(file):
        raise InputError(f"{file} exists and is not a backup; it was left alone")
    try:
        handle, name = tempfile.mkstemp(dir=file.parent, prefix=f".{file.name}.")  # mode 0600
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None
    try:
        with os.fdopen(handle, "wb") as raw:
            with gzip.GzipFile("", "wb", 6, raw) as packed, database.reading() as transaction:
                counts: Counter[str] = Counter()
                packed.writelines(pydantic_core.to_json(line) + b"\n" for line in _dump(transaction, counts))
            raw.flush()
            os.fsync(handle)
        Path(name).replace(file)
    finally:
        Path(name).unlink(missing_ok=True)
    _sync_folder(file.parent)
    return counts["networks"]


def load_backup(file: Path, empty: Database) -> None:
    """Fill an empty database with the tables as they were, then migrate it."""
    try:
        with gzip.open(file) as packed:
            lines = map(pydantic_core.from_json, packed)
            header = next(lines)
            if header["format"] != FORMAT:
                raise ValueError
            if header["format_version"] != FORMAT_VERSION or not empty.knows(header["migration"]):
                raise InputError(f"{file} was written by a newer release")
            empty.migrate(header["migration"])
            with empty.writing() as transaction:
                _fill(transaction, lines)
    except InputError:
        raise
    except (
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
        StopIteration,
        ValueError,
        LookupError,
        TypeError,
        sa.exc.StatementError,
    ):
        raise InputError(f"{file} is not a whole backup: it is cut short, damaged or another kind of file") from None
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    empty.migrate()


def _dump(transaction: Transaction, counts: Counter[str]) -> Iterator[object]:
    if (migration := current_migration(transaction)) is None:
        raise InputError("--database names a file that no controller has used")
    yield {"format": FORMAT, "format_version": FORMAT_VERSION, "migration": migration, "at": datetime.now(UTC)}
    for table in _tables(transaction):
        yield {"table": table.name, "columns": table.c.keys()}
        for row in transaction.execute(table.select().execution_options(yield_per=ROWS_PER_INSERT)):
            counts[table.name] += 1
            yield tuple(row)
    yield {"rows": counts.total()}


def _fill(transaction: Transaction, lines: Iterator[Any]) -> None:
    tables = {table.name: table for table in _tables(transaction)}
    heading, total = next(lines), 0
    while "table" in heading:
        table, rows = tables.pop(heading["table"]), []
        while isinstance(line := next(lines), list):
            rows.append(dict(zip(heading["columns"], line, strict=True)))
            total += 1
            if len(rows) == ROWS_PER_INSERT:
                transaction.execute(table.insert(), rows)
                rows = []
        if rows:
            transaction.execute(table.insert(), rows)
        heading = line
    # Reading on to the end also checks gzip's checksum.
    if tables or heading["rows"] != total or list(lines):
        raise ValueError


def _tables(transaction: Transaction) -> list[sa.Table]:
    """Each after those that it refers to."""
    if current_migration(transaction) == newest_migration():
        return metadata.sorted_tables
    found = sa.MetaData()
    found.reflect(transaction, only=lambda name, _: name != "alembic_version")
    return found.sorted_tables


def _is_backup(file: Path) -> bool:
    """Or an empty file, as mktemp leaves."""
    with suppress(OSError, EOFError, zlib.error):
        if file.is_file():
            with gzip.open(file) as packed:
                return FORMAT.encode() in packed.read(64) or not file.stat().st_size
    return False


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
