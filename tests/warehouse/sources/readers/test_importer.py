import gzip
from datetime import date

import pytest
import typer
from typer.testing import CliRunner

from mibelcast.cli.commands.import_files import import_files
from mibelcast.cli.printing.import_files import print_summary
from tests.warehouse.sources.readers.files import marginal, ramp, refusal, workbook, zipped
from warehouse.errors import BadDataError, WarehouseError
from warehouse.history import read_history
from warehouse.history_tables import DAILY, HOURLY
from warehouse.home import Home
from warehouse.observations import read_source
from warehouse.sources.importer import ImportOptions, import_paths
from warehouse.sources.reading import limits

DAY = date(2024, 5, 6)
GOOD = "date,co2_eur_t\n2024-02-01,60\n"


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "home")


@pytest.fixture
def folder(tmp_path):
    def write(files):
        for name, content in files.items():
            path = tmp_path / "in" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "in"

    return write


def outcomes(report):
    return {file.label.rpartition("/in/")[2]: file.outcome for file in report.files}


def test_good_files_are_stored_beside_bad_ones(home, folder):
    path = folder(
        {
            "a/good.csv": GOOD,
            "b.csv": "date,co2_eur_t\n2024-02-02,61\n2024-02-03,-1\n",
            "c.zip": zipped({"day.1": marginal(DAY, ramp(24)), "short.1": marginal(DAY, ramp(9))}),
            "README.md": "Our downloads",
            ".git/config": "",
        }
    )
    steps = []
    report = import_paths(home, [path, path / "b.csv"], progress=lambda *step: steps.append(step))
    assert outcomes(report) == {
        "README.md": "skipped",
        "a/good.csv": "stored",
        "b.csv": "refused",
        "c.zip/day.1": "stored",
        "c.zip/short.1": "refused",
    }
    assert "b.csv, row 3: co2_eur_t is below 0" in report.refused[0].error
    assert read_source(home, "table", DAILY)["co2_eur_t"].to_list() == [60]
    assert steps == [(done, 4) for done in (1, 2, 3, 4)]


def test_one_bad_sheet_keeps_the_whole_workbook_out(home, folder):
    good = [["date", "co2_eur_t"], [DAY, 60]]
    bad = [["week", "reservoir_es_gwh"], [DAY, -5]]
    report = import_paths(home, [folder({"book.xlsx": workbook({"Good": good, "Bad": bad})})])
    assert "book.xlsx, sheet Bad, row 2" in report.refused[0].error
    assert not home.sources.exists()


def test_the_highest_version_wins_in_any_order_and_again_changes_nothing(home, folder):
    names = {f"marginalpdbc_20240506.{n}": marginal(DAY, [n] * 24) for n in (2, 1)}
    paths = [folder(names) / name for name in names]
    for added, unchanged in ((48, 0), (0, 48)):
        (second,), (first,) = (file.changes for file in import_paths(home, paths).files)
        assert (second.added, second.unchanged, first.superseded) == (added, unchanged, 48)
        assert set(read_source(home, "omie", HOURLY)["price_es_eur_mwh"]) == {2}


def test_a_missing_path_stops_everything(home, folder):
    path = folder({"good.csv": GOOD})
    with pytest.raises(BadDataError, match="typo does not exist"):
        import_paths(home, [path, path / "typo"])
    assert not home.sources.exists()


def test_a_simulated_home_refuses_real_data(tmp_path, folder):
    home = Home.open(tmp_path / "demo", create_simulated=True)
    with pytest.raises(WarehouseError, match="simulated market"):
        import_paths(home, [folder({"good.csv": GOOD})])


@pytest.mark.parametrize("option", ["timezone", "encoding", "table"])
def test_a_mistyped_option_is_named(option):
    with pytest.raises(BadDataError, match=r"There is no .* 'Madird'"):
        ImportOptions(**{option: "Madird"})


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", GOOD * 9),
        ("UNPACKED_BYTES", gzip.compress(GOOD.encode() * 9)),
        ("UNPACKED_BYTES", zipped(dict.fromkeys("abcd", GOOD))),
        ("UNPACKED_BYTES", workbook({"Sheet": [["date"]]})),
        ("ARCHIVE_MEMBERS", zipped({f"{n}.csv": GOOD for n in range(101)})),
        ("TREE_BYTES", f"<a>{GOOD * 9}</a>"),
        ("ROWS", GOOD + "\n" * 100),
        ("CELLS", GOOD * 51),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_file_past_a_limit_is_refused_whole(home, folder, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 100)
    (file,) = import_paths(home, [folder({"big": content})]).files
    assert file.outcome == "refused"
    assert "limit" in file.error or "more than 100" in file.error


def test_a_far_off_cell_and_deep_nesting_are_refused():
    far_off = workbook({"Sheet": [["date"], *[[]] * 99_999, [*[None] * 999, 1]]})
    assert "100,001 rows by 1,000 columns" in refusal(far_off)
    nested = GOOD.encode()
    for _ in range(limits.ARCHIVE_DEPTH + 1):
        nested = gzip.compress(nested)
    assert "nested" in refusal(nested)


def test_the_summary_prints_names_as_text(home, folder, capsys):
    path = folder({"[bold]a\x1b[2J.csv": GOOD, "b.csv": GOOD.replace("60", "[/red]")})
    print_summary(import_paths(home, [path]))
    out, errors = capsys.readouterr()
    assert "[bold]a?[2J.csv (table)\n  daily, 2024-02-01: 1 value added, 0 replaced" in out
    assert "b.csv, row 2: '[/red]' in co2_eur_t is not a number" in errors


def test_the_summary_of_many_files_is_short(home, folder, capsys):
    days = [date(2024, month, day) for month in (4, 5) for day in range(1, 31)]
    report = import_paths(home, [folder({f"{day}.1": marginal(day, ramp(24)) for day in days})])
    print_summary(report)
    assert capsys.readouterr().out.splitlines()[:2] == [
        "60 files (OMIE marginalpdbc)",
        "  hourly, 2024-04-01 to 2024-05-30: 2,880 values added, 0 replaced, 0 unchanged",
    ]
    print_summary(report, verbose=True)
    assert capsys.readouterr().out.count("(OMIE marginalpdbc)") == 60


def test_the_command_refreshes_the_history_and_fails_for_a_bad_file(home, folder):
    path = folder({"good.csv": "date,co2_eur_t\n01/02/2024,60\n", "bad.csv": "a,b"})
    app = typer.Typer()
    app.command()(import_files)
    arguments = [str(path), "--date-order", "dmy"]
    result = CliRunner().invoke(app, arguments, env={"MIBELCAST_HOME": str(home.root)})
    assert (result.exit_code, type(result.exception)) == (1, SystemExit)
    assert "Imported 1 file" in result.stdout
    assert "bad.csv: no known layout" in result.stderr
    stored = read_history(home, DAILY).select("date", "co2_eur_t")
    assert stored.rows() == [(date(2024, 2, 1), 60)]


def test_filler_is_refused_before_it_is_unpacked(monkeypatch):
    assert "megabyte of blanks" in refusal(zipped({"a.csv": " \n" * 600_000}))
    monkeypatch.setattr(limits, "ANY_RATIO_BYTES", 10_000)
    for packed in (zipped({"a.csv": GOOD + " " * 99_999}), gzip.compress(b"0" * 99_999)):
        assert "100 times its size" in refusal(packed)
