"""Files as people save them."""

import openpyxl
import pytest

from bionomic import InputError
from bionomic.base import limits
from bionomic.base.table import Table
from bionomic.scenarios.tables import read_table, write_table

CLEAN = "name,catch\nSøren,1234.5\nÅse,7\n"


def read(tmp_path, text, saved_as="utf-8", **options):
    (tmp_path / "t.csv").write_bytes(text.encode(saved_as))
    return read_table(tmp_path / "t.csv", **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        "sep=;\r\n Name ; CATCH\r\nSøren;1.234,5\r\nÅse;7\r\n",
        'Landings\n\n,name,,catch\n,Søren,,"1,234.5"\n,,,\n,Åse,,7\n\nSource: the harbor\n',
        '"name"\t"catch"\n"1"\t"Søren"\t1234.5\n"2"\t"Åse"\t7\n',
    ],
)
def test_every_form_gives_the_same_cells(tmp_path, text, encoding):
    table = read(tmp_path, text, encoding)
    assert table.texts("name") == ["Søren", "Åse"]
    assert table.numbers("catch").tolist() == [1234.5, 7]


def test_an_ambiguous_number_needs_an_option(tmp_path):
    text = "year;catch\n2001;1.234\n"
    with pytest.raises(InputError, match=r"row 2.*1\.234.*decimal"):
        read(tmp_path, text).numbers("catch")
    assert read(tmp_path, text, decimal=",").numbers("catch").tolist() == [1234]


@pytest.mark.parametrize(
    ("text", "message"), [("a,a\n1,2\n", "two columns"), ("a,b\n1,2\n3,4,5\n6,7\n", "row 3")]
)
def test_a_broken_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_formula_needs_a_saved_value(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active.append([1, "=A2"])
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match="B2 has a formula with no saved value"):
        read_table(tmp_path / "t.xlsx")


def test_a_file_over_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", 10)
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path, CLEAN)


def test_a_written_table_reads_back_with_no_live_formula(tmp_path):
    columns = {"name": ["=1+1", "a;b, c", "'t Zand"], "cost": ["1.234", None, "-2"]}
    write_table(Table("t", columns, range(3)), tmp_path / "t.csv")
    again = read_table(tmp_path / "t.csv")
    assert (again.columns, again.doubts) == (columns, {})
    assert "\n=" not in (tmp_path / "t.csv").read_text()
