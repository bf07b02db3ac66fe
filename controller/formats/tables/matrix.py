"""A traffic matrix: a row for each source, and a column for each destination."""

import re

from api_schemas import InputError
from api_schemas.importing import ImportOptions
from controller.formats.draft import Draft
from controller.formats.tables.cells import Cells
from controller.formats.tables.columns import Column
from controller.formats.tables.sheets import Row, Sheet

RATE = re.compile(r"[kmgt]?(bps|bits?/s|b/s)", re.IGNORECASE)
TOTALS = ("total", "sum")


def read_matrix(sheet: Sheet, top: Row, rows: list[Row], draft: Draft, options: ImportOptions) -> None:
    first = min((next(place for place, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    above = [cell for row in sheet.rows if row.number < top.number for cell in row.cells]
    unit = RATE.search(" ".join([*top.cells[: first + 1], *above]))
    column = Column(first, "the matrix", "", unit[0] if unit else None, 0)
    cells = Cells(sheet, draft, (cell for row in rows for cell in row.cells[first + 1 :]), options.decimal)
    draft.note(f"{sheet.name}: read as a traffic matrix, from each row's site to each column's")
    for row in rows:
        place, source = f"{sheet.name}, row {row.number}", str(row.cells[first])
        for index, text in enumerate(row.cells[first + 1 :], first + 1):
            if text.lower() in ("", "x"):
                continue
            destination = str(top.cells[index]) if index < len(top.cells) else ""
            if not source or not destination:
                raise InputError(f"{place}: {text!r} is in a {'column' if source else 'row'} that names no site")
            if source.lower() in TOTALS or destination.lower() in TOTALS:
                draft.note(f"{sheet.name}: left out the totals")
                continue
            try:
                demand = cells.value("demand_mbps", column, text)
            except InputError as error:
                raise InputError(f"{place}, column {destination!r}: {error}") from None
            if demand:
                flow = {"source": source, "destination": destination, "demand_mbps": demand}
                draft.flows.append(draft.placed(flow, place))
