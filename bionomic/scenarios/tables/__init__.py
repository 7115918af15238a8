"""Reading and writing tables and text."""

from bionomic.scenarios.tables.text import read_text
from bionomic.scenarios.tables.tidy import read_csv, write_csv

__all__ = ["read_csv", "read_text", "write_csv"]
