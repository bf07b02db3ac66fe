"""An xlsx workbook to sheets of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from api_schemas import InputError
from api_schemas.faults import LimitError
from controller.formats.draft import Draft, Source
from controller.formats.tables.sheets import Sheet, clean_rows, split_pairs

BYTES_PER_CELL = 16
UNCOMPUTED = re.compile(rb"</f>\s*(<v\s*/>|<v></v>)?\s*</c>")


class Number(str):
    """A cell that the workbook holds as a number, so that its decimal mark is beyond doubt."""


class Allowance:
    """How much the workbooks of one import may unpack to."""

    def __init__(self, size: int) -> None:
        self._size = self._bytes = size
        self._cells = size // BYTES_PER_CELL

    def spend(self, size: int = 0, cells: int = 0) -> None:
        self._bytes, self._cells = self._bytes - size, self._cells - cells
        if self._bytes < 0 or self._cells < 0:
            raise LimitError(f"the workbook unpacks to more than the limit of {self._size // 1_000_000} MB")


def read_workbook(source: Source, draft: Draft, allowance: Allowance) -> list[Sheet] | None:
    """None for a zip archive of another kind."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                return None
            _inspect(archive, source, draft, allowance)
        with (
            warnings.catch_warnings(action="ignore"),  # about styles and extensions, which are not read
            closing(openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)) as book,
        ):
            return [
                Sheet(
                    f"{source.name}, sheet {sheet.title!r}",
                    sheet.title,
                    split_pairs(list(clean_rows(_rows(sheet, allowance)))),
                )
                for sheet in book.worksheets
            ]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook raises nearly any kind
        raise InputError(f"not a readable xlsx workbook: {str(error)[:200] or type(error).__name__}") from None


def _inspect(archive: zipfile.ZipFile, source: Source, draft: Draft, allowance: Allowance) -> None:
    allowance.spend(sum(part.file_size for part in archive.infolist()))
    for part in archive.infolist():
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("not a readable xlsx workbook: it is packed by an unusual method")
        with archive.open(part) as stream:
            content = stream.read(part.file_size + 1)  # bounded, in case the stated size is a lie
            if stream.read(1):
                raise InputError("not a readable xlsx workbook: a part is larger than it says")
        if b"<!ENTITY" in content:
            raise InputError("the workbook declares XML entities, which are never expanded")
        if UNCOMPUTED.search(content):
            draft.note(f"{source.name}: formulas with no stored result were read as empty; save it from a spreadsheet")


def _rows(sheet: Any, allowance: Allowance) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    for row in sheet.iter_rows():
        allowance.spend(cells=len(row) + 1)
        yield [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if value != int(value):
        return Number(value)
    padded = re.fullmatch("0+", cell.number_format or "")  # 7, shown as 007
    return Number(str(int(value)).zfill(len(padded[0]) if padded else 0))
