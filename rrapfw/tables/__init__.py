"""Tables as people save them: CSV in any common encoding, delimiter and number format, or xlsx."""

from rrapfw.tables.files import read_text
from rrapfw.tables.table import Table, column_key, read_table

__all__ = ["Table", "column_key", "read_table", "read_text"]
