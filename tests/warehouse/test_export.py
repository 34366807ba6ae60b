import csv
from datetime import UTC, datetime

import openpyxl
import polars as pl
import pyarrow.parquet
import pytest

from warehouse.errors import WarehouseError
from warehouse.export import write_table

# Both are 02:00 in Madrid.
TIMES = [datetime(2025, 10, 26, hour, tzinfo=UTC) for hour in (0, 1)]
ROWS = pl.DataFrame({"time": TIMES, "mean": [-0.125, 61.5]})
ABOUT = {"model": "combined", "market": "simulated"}


def test_csv_has_times_with_their_offset(tmp_path):
    write_table(ROWS, tmp_path / "new" / "out.CSV", ABOUT)
    assert (tmp_path / "new" / "out.CSV").read_text() == (
        "time,mean\n2025-10-26T00:00:00+00:00,-0.125\n2025-10-26T01:00:00+00:00,61.5\n"
    )


def test_parquet_keeps_types_and_notes(tmp_path):
    write_table(ROWS, tmp_path / "out.parquet", ABOUT)
    file = pyarrow.parquet.ParquetFile(tmp_path / "out.parquet")
    assert file.read().to_pydict() == {"time": TIMES, "mean": [-0.125, 61.5]}
    assert file.metadata.metadata[b"market"] == b"simulated"


def test_xlsx_has_unrounded_numbers_unambiguous_times_and_notes(tmp_path):
    write_table(ROWS, tmp_path / "out.xlsx", ABOUT)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert list(book["data"].values) == [
        ("time", "mean"),
        ("2025-10-26T00:00:00+00:00", -0.125),
        ("2025-10-26T01:00:00+00:00", 61.5),
    ]
    assert list(book["about"].values) == [("item", "value"), *ABOUT.items()]


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "+1", "007", "https://example.org"])
def test_text_stays_text_in_xlsx(tmp_path, text):
    write_table(pl.DataFrame({"name": [text]}), tmp_path / "out.xlsx", {"note": text})
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    for cell in (book["data"]["A2"], book["about"]["B2"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)


def test_xlsx_takes_missing_numbers_and_no_notes(tmp_path):
    write_table(ROWS.with_columns(mean=pl.Series([None, float("nan")])), tmp_path / "out.xlsx", {})
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["data"]
    assert [cell.value for cell in sheet["B"]] == ["mean", None, None]


@pytest.mark.parametrize("name", ["out", "out.xls"])
def test_an_unknown_format_is_refused_with_the_choices(tmp_path, name):
    with pytest.raises(WarehouseError, match=r"\.csv, \.parquet, \.xlsx"):
        write_table(ROWS, tmp_path / name, ABOUT)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1"])
def test_a_name_like_a_formula_stays_text_in_csv(tmp_path, text, dtype):
    names = pl.Series(text, [text, "a=b", "-5", None], dtype)
    write_table(names.to_frame().with_columns(price=-1.5), tmp_path / "out.csv", {})
    with (tmp_path / "out.csv").open(newline="") as file:
        written = list(csv.reader(file))
    assert [row[0] for row in written] == [f"'{text}", f"'{text}", "a=b", "-5", ""]
    assert written[1][1] == "-1.5"
