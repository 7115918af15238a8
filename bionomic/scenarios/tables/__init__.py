"""Reading and writing tables and text."""

from bionomic.scenarios.tables.reading import from_frame, read_table, write_table
from bionomic.scenarios.tables.text import read_text
from bionomic.scenarios.tables.tidy import read_csv, write_csv

__all__ = ["from_frame", "read_csv", "read_table", "read_text", "write_csv", "write_table"]
