"""Tables that people type: delimited text and Excel workbooks, as rows of text."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from .._gathering import ignored_warnings
from ._delimited import detect_encoding, lines, split, split_unit, tidy
from ._limits import MAX_MANIFEST_BYTES, check_file_size
from ._numbers import decimal_mark, is_number, parse_number
from ._reporting import foreign_parser, require_file

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
_HEADER_WITHIN = 50
_MOST_COLUMNS = 2048
_Row = tuple[int, list[str]]


class Sheet(NamedTuple):
    """A header and the rows below it, with their numbers as an editor shows them."""

    header: list[str]
    rows: list[_Row]
    separator: str

    def cells(self) -> Iterator[str]:
        yield from self.header
        for _, row in self.rows:
            yield from row

    def numbers(self, columns: Iterable[int]) -> Callable[[str], float]:
        """A parser for the cells of some columns, which share a decimal mark."""
        columns = list(columns)
        cells = ((number, row[column]) for number, row in self.rows for column in columns)
        mark = decimal_mark(cells, self.separator, strict=True)
        return lambda cell: parse_number(cell, mark)


def column_key(title: str) -> str:
    """A header without its case, its unit, and whatever stands between its words."""
    return re.sub(r"[\W_]", "", split_unit(title)[0].casefold())


def find_sheet(
    path: Path, is_header: Callable[[list[str]], bool], encoding: str | None = None
) -> Sheet | None:
    """The first table in the file whose header passes the test, which gets its column keys."""
    require_file(path)
    for separator, rows in _candidates(path, encoding):
        for _, header in islice(rows, _HEADER_WITHIN):
            if is_header([column_key(tidy(cell)) for cell in header[:_MOST_COLUMNS]]):
                check_file_size(path, MAX_MANIFEST_BYTES)
                return _sheet([tidy(cell) for cell in header], rows, separator)
    return None


def typed(sheet: Sheet, column: int) -> list[Any]:
    """A column's values: numbers if all cells are, and none is a code such as ``007``."""
    cells = [row[column] for _, row in sheet.rows]
    filled = [cell for cell in cells if cell and cell.lower() not in ("n/a", "na", "nan")]
    if filled and all(is_number(cell) and not re.match(r"0\d|\d{16}", cell) for cell in filled):
        try:
            parse = sheet.numbers([column])
        except ValueError:
            return [cell or None for cell in cells]
        if all(math.isfinite(parse(cell)) for cell in filled):
            values = [parse(cell) for cell in cells]
            whole = all(value.is_integer() and abs(value) < 2**53 for value in values)
            return [int(value) for value in values] if whole else values
    return [cell or None for cell in cells]


def workbook_rows(path: Path) -> list[list[_Row]]:
    """The rows of each visible sheet."""
    check_file_size(path, MAX_MANIFEST_BYTES)
    with open(path, "rb") as file:
        is_zip = file.read(2) == b"PK"
    with foreign_parser("an Excel workbook"), ignored_warnings():
        return _xlsx_rows(path) if is_zip else _xls_rows(path)


def _candidates(path: Path, encoding: str | None) -> Iterator[tuple[str, Iterator[_Row]]]:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        for rows in workbook_rows(path):
            yield "", (row for row in rows if any(row[1]))
        return
    encoding = encoding or detect_encoding(path)
    for separator in "\t;,|":
        split_rows = split(lines(path, encoding), separator)
        yield separator, (row for row in split_rows if "".join(row[1]).strip())


def _sheet(header: list[str], rows: Iterator[_Row], separator: str) -> Sheet:
    table = []
    for number, raw_cells in rows:
        cells = [tidy(cell) for cell in raw_cells]
        lines_in_cells = (line for cell in cells for line in cell.split("\n")[1:])
        if separator and any(line.count(separator) >= len(header) - 1 for line in lines_in_cells):
            raise ValueError(
                f"a quotation mark before line {number} is never closed, so rows run together."
            )
        if separator and any(cells[len(header) :]) and not cells[0].startswith("#"):
            raise ValueError(
                f"row {number} has {len(cells)} cells, but the header has {len(header)}. Put "
                f"quotation marks around a cell that contains {separator!r}."
            )
        if any(cells) and cells != header:
            table.append((number, (cells + [""] * len(header))[: len(header)]))
    return Sheet(header, table, separator)


def _xlsx_rows(path: Path) -> list[list[_Row]]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_MANIFEST_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_MANIFEST_BYTES >> 20} MiB")
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
    sheets = []
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # a sheet may claim any size
            sheets.append(
                [
                    (number, [_as_text(c.value, c.number_format) for c in row[:_MOST_COLUMNS]])
                    for number, row in enumerate(islice(sheet.iter_rows(), 2**20), 1)
                    if row
                ]
            )
    return sheets


def _xls_rows(path: Path) -> list[list[_Row]]:
    import xlrd

    book = xlrd.open_workbook(path, formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        is_date = cell.ctype == xlrd.XL_CELL_DATE
        value = xlrd.xldate_as_datetime(cell.value, book.datemode) if is_date else cell.value
        return _as_text(value, style and style.format_str)

    return [
        [(number, list(map(text, row))) for number, row in enumerate(sheet.get_rows(), 1)]
        for sheet in book.sheets()
        if not sheet.visibility
    ]


def _as_text(value: Any, number_format: str | None) -> str:
    """A cell as it shows, so that 7 in the format ``000`` is ``007``."""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool) and float(value).is_integer():
        digits = len(number_format or "") if re.fullmatch("0+", number_format or "") else 1
        return f"{int(value):0{digits}d}"
    return "" if value is None else str(value)
