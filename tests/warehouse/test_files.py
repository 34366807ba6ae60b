import polars as pl
import pytest

from warehouse.errors import WarehouseError
from warehouse.files import read_parquet, replacing, write_parquet

ROWS = pl.DataFrame({"a": [1, 2], "b": ["x", None]})


def test_a_file_changes_only_when_its_replacement_is_whole(tmp_path):
    path = tmp_path / "file"
    path.write_text("old")
    with replacing(path) as first, replacing(path) as second:
        first.write_text("last to finish")
        second.write_text("first to finish")
        assert path.read_text() == "old"
    assert path.read_text() == "last to finish"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), WarehouseError)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, fault, raised):
    def write_half(path):
        with replacing(path) as temporary:
            temporary.write_text("ha")
            raise fault

    path = tmp_path / "file"
    path.write_text("old")
    with pytest.raises(raised):
        write_half(path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["file/below", "folder", "x" * 300], ids=lambda name: name[:10])
def test_a_place_that_cannot_be_written_is_named(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    with pytest.raises(WarehouseError, match=f"Cannot write .*{name[-5:]}"):
        write_parquet(ROWS, tmp_path / name)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "folder"]


def test_a_path_is_neither_a_pattern_nor_a_partition(tmp_path):
    path = tmp_path / "c=1" / "[ab] it's.parquet"
    write_parquet(ROWS, path)
    assert read_parquet(path).equals(ROWS)
    assert read_parquet(path, ["b"]).equals(ROWS.select("b"))


@pytest.mark.parametrize("kept", [0, 100])
def test_a_truncated_file_is_named_with_the_remedy(tmp_path, kept):
    path = tmp_path / "rows.parquet"
    write_parquet(ROWS, path)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(WarehouseError, match=r"(?s)rows\.parquet is damaged.*Delete it"):
        read_parquet(path)
