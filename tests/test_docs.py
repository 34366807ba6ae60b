import re
import tomllib
from pathlib import Path

import pytest

from assets.forecast_graph import RESULT_TABLES
from dagster_project.settings import Settings
from warehouse.history_tables import HISTORY_TABLES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def settings_blocks(page):
    return re.findall(r"```toml\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_documented_defaults_are_the_defaults():
    defaults = settings_blocks(ROOT / "docs" / "usage.md")[0]
    assert Settings.model_validate(tomllib.loads(defaults)) == Settings()


def test_every_example_of_settings_is_accepted():
    blocks = [block for page in PAGES for block in settings_blocks(page)]
    assert len([Settings.model_validate(tomllib.loads(block)) for block in blocks]) > 2


def test_every_table_and_imported_column_is_documented():
    text = (ROOT / "docs" / "tables.md").read_text("utf-8")
    names = [column.name for table in HISTORY_TABLES.values() for column in table.columns]
    names += [table.name for table in RESULT_TABLES if not table.name.endswith("_scenarios")]
    assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
