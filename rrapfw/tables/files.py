"""From the bytes of a file to text, or to rows of cells."""

import codecs
import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from rrapfw.errors import InputError, describe

MOST_BYTES = 50_000_000  # of a file, and of a workbook once unpacked
MOST_ROWS = 200_000
MOST_SHEET_CELLS = 2_000_000

Cell = str | float
Rows = list[tuple[int, list[Cell]]]  # each with its number as a spreadsheet shows it

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# How another code page, or damaged UTF-8, looks when read as Windows-1252.
_GARBLED = re.compile(r"[^\x00-\x7f\s]{4,20}|[\xc2\xc3][\xa1-\xbf]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_BYTES // 10**6} MB. Split it.")
    return data


def read_text(path: Path) -> str:
    """A file's text, from UTF-8, UTF-16 or Windows-1252, with newlines as LF. At most 50 MB."""
    data = read_bytes(path)
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and data[:400].count(0) > len(data[:400]) / 4:
        encodings = ["utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        if not re.search("[\x00-\x08\x0e-\x1f]", text):
            if encoding == "cp1252" and (odd := _GARBLED.search(text)):
                doubt = f"{path} was read as Windows-1252. If {odd[0]!r} looks wrong, save the file as UTF-8."
                warnings.warn(doubt, stacklevel=1)
            return re.sub("\r*\n|\r", "\n", text)
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252. Save it again as UTF-8.")


def text_rows(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            if number > MOST_ROWS:
                raise InputError(f"{path} has more than {MOST_ROWS:,} rows. Split it.")
            yield number, [cell.strip(" \t\n\xa0\u200b\ufeff") for cell in row]
    except csv.Error as error:
        raise InputError(f"{path} row {number + 1}: {error}. Look for a quotation mark that is not closed.") from None


def sheets(path: Path) -> dict[str, Rows]:
    """The rows of each sheet of a workbook. openpyxl reads it through defusedxml, which refuses entities."""
    import openpyxl

    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of {MOST_BYTES // 10**6} MB. Split it.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached) for cached in (True, False)
            )
            return {sheet.title: _sheet_rows(path, sheet, formulas[sheet.title]) for sheet in values.worksheets}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere inside zipfile, the XML parser or openpyxl
        raise InputError(f"{path} is not a readable xlsx workbook ({describe(error)[:80]}). Save it again.") from None


def _sheet_rows(path: Path, values: Any, formulas: Any) -> Rows:
    values.reset_dimensions()  # the size that a sheet declares may be wrong
    formulas.reset_dimensions()
    rows, cells = [], 0
    for number, row, written in zip(itertools.count(1), values.rows, formulas.rows):
        cells += len(row) + 1
        if cells > MOST_SHEET_CELLS:
            raise InputError(f"{path} has more than {MOST_SHEET_CELLS:,} cells in a sheet. Split it.")
        if row:
            rows.append((number, [_cell(cell, source) for cell, source in zip(row, written)]))
    return rows


def _cell(cell: Any, source: Any) -> Cell:
    if cell.value is None:
        uncalculated = source.data_type == "f" and cell.data_type == "n"
        return f"{source.value} (a formula that was never calculated)" if uncalculated else ""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return str(cell.value).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):  # as shown, lest a header's (%) divide it again
        return f"{Decimal(repr(cell.value)).scaleb(2):e}%"
    return float(cell.value)
