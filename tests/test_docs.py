import re
import shlex
import tomllib
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import pytest
import typer

from assets.forecast_graph import RESULT_TABLES
from dagster_project.settings import Settings
from mibelcast.cli.main import app
from models.calendar import Month, hours_between
from models.contenders.contender import Evidence
from models.short_term.task import DAY, Task, origin_of
from tests.support import history_at
from warehouse.history_tables import HISTORY_TABLES
from warehouse.sources.options import ImportOptions
from warehouse.sources.reading.document import Document

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


COMMANDS = typer.main.get_command(app).commands


def blocks(language, pages=PAGES):
    texts = (page.read_text("utf-8") for page in pages)
    return [block for text in texts for block in re.findall(f"(?s)```{language}\n(.*?)```", text)]


def test_the_documented_defaults_are_the_defaults():
    defaults = blocks("toml", [ROOT / "docs" / "reference.md"])[0]
    assert Settings.model_validate(tomllib.loads(defaults)) == Settings()


def test_every_example_of_settings_is_accepted():
    assert len([Settings.model_validate(tomllib.loads(block)) for block in blocks("toml")]) > 2


def test_every_example_of_a_command_is_accepted():
    lines = [line for block in blocks("sh") for line in block.splitlines()]
    examples = [shlex.split(line, comments=True) for line in lines if line.startswith("mibelcast")]
    assert len(examples) > 20
    for _, name, *arguments in examples:
        COMMANDS[name].make_context(name, arguments)


def test_every_command_and_option_is_documented():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    assert [name for name in COMMANDS if f"`{name}" not in reference] == []
    options = {o for c in COMMANDS.values() for p in c.params for o in p.opts if o[:2] == "--"}
    assert options - set(re.findall(r"--[a-z-]+", text)) == set()


def test_the_examples_of_new_models_and_sources_work():
    codes = blocks("python", [ROOT / "docs" / "extending.md"])
    rival, short_term, layout, client = examples = [{} for _ in codes]
    for code, names in zip(codes, examples, strict=True):
        exec(code, names)
    month = Month(2024, 6)
    hours = hours_between((month - 14).start, month.origin)
    tables = {"hourly": pl.DataFrame({"time": hours, "price_es_eur_mwh": 50.0})}

    evidence = Evidence(history_at(tables, month.origin), SimpleNamespace(month=month), [])
    assert rival["PAST_YEAR"].forecast(evidence).mean.tolist() == [50] * 720
    day = date(2024, 4, 10)
    task = Task(history_at(tables, origin_of(day)), DAY, day)
    assert short_term["WEEK_MEDIAN"].forecast(task).tolist() == [50] * 24
    document = Document("gas.csv", b"Gas day;Close\n02/01/2024;31,5\n", ImportOptions())
    assert layout["LAYOUT"].recognises(document)
    (batch,) = layout["LAYOUT"].parse(document).batches
    assert batch.rows["date", "gas_eur_mwh"].rows() == [(date(2024, 1, 2), 31.5)]
    assert batch.source == client["Broker"].source


def test_every_named_file_and_benchmark_exists():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    folders = "assets|dagster_project|dashboard(?=/\\w)|models|solvers|warehouse"
    named = re.findall(rf"`((?:{folders})/[\w/.]*)`", text)
    named += [f"benchmarks/{name}.py" for name in re.findall(r"-m benchmarks\.(\w+)", text)]
    assert len(named) > 20
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_every_table_and_imported_column_is_documented():
    text = (ROOT / "docs" / "reference" / "tables.md").read_text("utf-8")
    names = [column.name for table in HISTORY_TABLES.values() for column in table.columns]
    names += [table.name for table in RESULT_TABLES if not table.name.endswith("_scenarios")]
    assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
