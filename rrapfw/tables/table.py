"""Finds a table in a file, and reads its cells with messages that name the row and the column."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path

import numpy as np

from rrapfw.arrays import Vector
from rrapfw.errors import InputError, suggest
from rrapfw.tables.files import Cell, Rows, read_bytes, read_text, sheets, text_rows
from rrapfw.tables.numerals import read_numeral

HEADER_WITHIN = 100  # rows
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]{0,60})[)\]]$|\s*([%$€£¥])$")


def column_key(header: str) -> str:
    """A header in lower case, without its unit and with underscores: `Failure rate (1/h)` is `failure_rate`."""
    bare = _UNIT.sub("", " ".join(unicodedata.normalize("NFKC", header[:300]).split()))
    return re.sub(r"[\s_-]+", "_", bare.lstrip("'").strip(" :*#").lower())


def _text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(unicodedata.normalize("NFC", cell).split())


class Table:
    """The rows under a header, blank ones left out. Columns go by `column_key`; rows by position, from 0."""

    def __init__(self, path: Path, header: Sequence[Cell], rows: Rows, delimiter: str, wanted: Iterable[str]) -> None:
        self.path, self.headers = path, [_text(cell) for cell in header]
        self._positions: dict[str, list[int]] = {}
        for j, text in enumerate(self.headers):
            self._positions.setdefault(column_key(text), []).append(j)
        self._rows = [row for row in rows if any(cell != "" for cell in row[1]) and row[1] != header]
        width = max(j for j, text in enumerate(self.headers) if text) + 1
        for number, row in self._rows if delimiter else ():
            if any(cell != "" for cell in row[width:]):
                raise InputError(
                    f"{path} row {number} has more cells than the header. Put quotation marks around a value "
                    f"that holds {delimiter!r}, or name the extra column."
                )
            if any("\n" in str(cell) and str(cell).count(delimiter) >= width - 1 for cell in row):
                raise InputError(f"{path} row {number}: a quotation mark is not closed, and swallows the next rows.")
        # One cell such as 0,93 settles what 1,250 means in all the others.
        numerals = (
            read_numeral(cell)
            for name in wanted
            if name in self and name not in ("subsystem", "part")
            for cell in {self._cell(i, name) for i in range(len(self))}
            if isinstance(cell, str)
        )
        marks = {"," if n.with_point is None else "." for n in numerals if n and None in (n.with_point, n.with_comma)}
        self._mark = marks.pop() if len(marks) == 1 else None
        self._point_by_default = not marks and delimiter == ","

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return column_key(name) in self._positions

    def _position(self, name: str) -> int:
        positions = self._positions.get(name) or self._positions.get(column_key(name))
        if not positions:
            raise InputError(f"{self.path} has no column {name}. {suggest(name, filter(None, self.headers))}")
        if len(positions) > 1:
            positions = [j for j in positions if self.headers[j] == name and len(name) > len(column_key(name))]
        if len(positions) != 1:
            raise InputError(f"{self.path} has more than one column {name}. Rename or remove all but one.")
        return positions[0]

    def _cell(self, row: int, name: str) -> Cell:
        cells, j = self._rows[row][1], self._position(name)
        return cells[j] if j < len(cells) else ""

    def unit(self, name: str) -> str:
        """What the header gives in brackets."""
        match = _UNIT.search(self.headers[self._position(name)][:300])
        return (match[1] or match[2] or "").strip() if match else ""

    def error(self, row: int, name: str, cause: str) -> InputError:
        """An error that names the file, the row as a spreadsheet numbers it, and the column."""
        return InputError(f"{self.path} row {self._rows[row][0]}, {name}: {cause}")

    def text(self, row: int, name: str) -> str:
        """A cell as text; empty if there is no such column."""
        return _text(self._cell(row, name)) if name in self else ""

    def quantity(self, row: int, name: str) -> tuple[Decimal, str]:
        """A cell's number, exactly as typed, and the sign or unit that goes with it."""
        cell = self._cell(row, name)
        if isinstance(cell, float):
            return Decimal(repr(cell)), ""
        if not cell:
            raise self.error(row, name, "the cell is empty. Fill it in.")
        numeral = read_numeral(cell)
        if numeral is None:
            raise self.error(row, name, f"{cell[:60]!r} is not a number.")
        point, comma = numeral.with_point, numeral.with_comma
        if point is not None and comma is not None and point != comma:
            mark = self._mark or ("." if self._point_by_default and "," not in cell else None)
            if mark is None:
                low, high = sorted([point, comma])
                raise self.error(row, name, f"{cell} may mean {low} or {high}. Write {cell}0 or {high}.")
            return point if mark == "." else comma, numeral.unit
        return comma if point is None else point, numeral.unit  # type: ignore[return-value]

    def numbers(self, name: str, rows: Iterable[int] | None = None) -> Vector:
        """A column as numbers. Percentages become fractions; other signs and units must agree, and are dropped."""
        values, first = [], ""
        for row in range(len(self)) if rows is None else rows:
            value, unit = self.quantity(row, name)
            first = first or unit.strip("%")
            if unit.strip("%").lower() not in ("", first.lower()) or unit in ("k", "K", "M", "e", "E"):
                raise self.error(
                    row, name, f"the unit in {self.text(row, name)!r} is not the column's. Write a plain number."
                )
            values.append(float(value / 100 if "%" in (unit, self.unit(name)) else value))
        return np.array(values)


def read_table(path: Path, wanted: Sequence[str], sheet: str | None = None) -> Table:
    """The table whose header has the most of the `wanted` columns. Rows above the header are passed over."""
    keys = {column_key(name) for name in wanted}

    def header_of(rows: Iterable[tuple[int, list[Cell]]]) -> tuple[int, int]:
        scores = [len(keys & {column_key(_text(c)) for c in row}) for _, row in itertools.islice(rows, HEADER_WITHIN)]
        return (max(scores), scores.index(max(scores))) if scores else (0, 0)

    delimiter = ""
    if read_bytes(path).startswith(b"PK") or path.suffix.lower() == ".xlsx":
        book = sheets(path)
        if sheet is not None and sheet not in book:
            raise InputError(f"{path} has no sheet {sheet!r}. {suggest(sheet, book)}")
        scores = {name: header_of(rows)[0] for name, rows in book.items() if sheet in (None, name)}
        best = [name for name, score in scores.items() if score == max(scores.values())]
        if len(best) > 1 and scores[best[0]]:
            raise InputError(f"{path} has such a table in the sheets {', '.join(best)}. Write {path}:sheet={best[0]}")
        rows = book[best[0]] if best else []
    else:
        text = read_text(path)
        delimiter = max(",;\t|", key=lambda d: header_of(text_rows(path, text[:100_000], d))[0])
        rows = list(text_rows(path, text, delimiter))
    score, position = header_of(rows)
    if not score:
        raise InputError(f"{path} has no header row. Add one that names the columns: {', '.join(wanted[:8])}.")
    return Table(path, rows[position][1], rows[position + 1 :], delimiter, wanted)
