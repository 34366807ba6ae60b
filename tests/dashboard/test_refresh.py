"""What a refresh writes, and what it leaves alone."""

import json
import re
import shutil
from datetime import date
from itertools import product

import dagster as dg
import polars as pl
import pytest

from assets.dashboard import dashboard_asset, open_store
from assets.month_ahead.hybrid import COMBINED
from assets.stage import Workspace
from assets.wiring.resources import HomeResource
from dashboard import site
from dashboard.blocks import Chart
from dashboard.figures import Figure
from dashboard.page import Content, Document, Link, Page
from dashboard.pages.registry import PAGES
from dashboard.site_folder import MANIFEST
from models.settings import ModelSettings
from tests.dashboard import homes
from tests.dashboard.homes import AUTUMN, SPRING, WINTER, refresh, source_of, text_of
from warehouse.errors import WarehouseError
from warehouse.history import history_file
from warehouse.history_tables import DAILY
from warehouse.home import Home
from warehouse.results.partitions import (
    partition_file,
    read_partition,
    remove_partition,
    write_partition,
)
from warehouse.tables.month_ahead import COMBINED_DENSITY

ISSUED = "track-record/issued.html"
BACKTEST = ("track-record/backtest.html", "track-record.html")


def pages_of(month):
    return [f"forecast/{month}-{zone}.html" for zone in ("es", "pt")]


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_only_what_changed_is_written_and_the_result_is_that_of_a_full_build(copy, tmp_path):
    assert refresh(copy).written == []
    homes.publish(copy, SPRING + 1)
    assert refresh(copy).written == [*pages_of(SPRING + 1), "forecast.html", ISSUED, "index.html"]
    assert "April 2024" in source_of(copy, "static/state.js")
    homes.put_prices(copy, WINTER, "table", shift=9)
    assert refresh(copy).written == [*pages_of(WINTER), *BACKTEST, "data.html"]
    (copy.root / "dashboard/forecast/2023-10-pt.csv").unlink()
    assert refresh(copy).written == ["forecast/2023-10-pt.html"]

    refresh(copy, tmp_path / "anew")
    assert contents(tmp_path / "anew") == contents(copy.root / "dashboard")


def test_a_month_that_is_gone_takes_only_its_own_files_with_it(copy):
    folder = copy.root / "dashboard"
    own = [folder / "notes.txt", folder / "forecast/2023-10-es.xlsx", folder / "static/logo.png"]
    for file in own:
        file.write_text("mine")
    remove_partition(copy, COMBINED_DENSITY, str(AUTUMN))
    refresh(copy)
    assert [file.name for file in folder.glob("forecast/2023-10*")] == ["2023-10-es.xlsx"]
    assert [file.read_text() for file in own] == ["mine"] * 3


def test_the_last_month_keeps_its_download_when_the_index_moves_on(copy):
    homes.publish(copy, SPRING + 1)
    refresh(copy)
    assert (copy.root / "dashboard/forecast/2024-03-es.csv").exists()


def test_a_page_of_the_user_is_not_overwritten(tmp_path):
    folder = tmp_path / "site"
    folder.mkdir()
    (folder / "index.html").write_text("mine")
    with pytest.raises(WarehouseError, match=r"index\.html is not part of a dashboard"):
        refresh(Home.open(tmp_path / "home"), folder)
    assert list(contents(folder).values()) == [b"mine"]


@pytest.mark.parametrize(
    "manifest", ["{", "[1]", json.dumps({"x": {"fingerprint": "", "files": ["../home.json"]}})]
)
def test_a_bad_manifest_costs_a_rebuild_and_nothing_else(tmp_path, manifest):
    home = Home.open(tmp_path)
    pages = refresh(home).pages
    (tmp_path / "dashboard" / MANIFEST).write_text(manifest)
    assert len(refresh(home).written) == pages
    assert (tmp_path / "home.json").exists()


def test_an_interrupted_refresh_leaves_a_whole_site_and_is_finished_later(copy, monkeypatch):
    def interrupt(page, document, *rest):
        if document.path == "forecast/2024-04-pt.html":
            raise KeyboardInterrupt
        return render(page, document, *rest)

    render, before = site.render, source_of(copy)
    homes.publish(copy, SPRING + 1)
    monkeypatch.setattr(site, "render", interrupt)
    with pytest.raises(KeyboardInterrupt):
        refresh(copy)
    monkeypatch.undo()
    assert source_of(copy) == before
    assert "April" not in source_of(copy, "static/state.js")
    assert refresh(copy).written == [*pages_of(SPRING + 1), "forecast.html", ISSUED, "index.html"]


def test_a_damaged_file_spoils_only_its_page_and_only_until_it_is_mended(built, copy):
    file = partition_file(copy, COMBINED_DENSITY, str(AUTUMN))
    file.write_text("damaged")
    (problem,) = refresh(copy).problems
    assert "2023-10.parquet is damaged" in problem
    assert "2023-10.parquet is damaged" in text_of(copy, "forecast/2023-10-es.html")
    assert refresh(copy).written == pages_of(AUTUMN)
    shutil.copy(partition_file(built, COMBINED_DENSITY, str(AUTUMN)), file)
    assert refresh(copy).problems == []
    assert source_of(copy, pages_of(AUTUMN)[0]) == source_of(built, pages_of(AUTUMN)[0])


def test_a_new_page_joins_every_navigation_bar(tmp_path):
    home, link = Home.open(tmp_path), Link("Extra", "extra.html")
    refresh(home)
    chart = Chart("Gas", "", {"": Figure([{"x": [date(2024, 1, 2)], "y": [30]}], {})})
    content = Content("Extra", "", [chart])
    page = Page(link, lambda store: [Document(link.path, None, lambda: content)])
    site.write_site(open_store(home), tmp_path / "dashboard", [*PAGES, page])
    assert homes.figures_of(home, "extra.html", "Gas")[0][0] == [{"x": ["2024-01-02"], "y": [30]}]
    assert 'href="extra.html"' in source_of(home, "data.html")


def test_the_asset_marks_the_months_that_new_data_made_stale_and_rewrites_none_of_them(copy):
    def materialize():
        resources = {"home": HomeResource(root=str(copy.root))}
        result = dg.materialize([dashboard_asset(ModelSettings())], resources=resources)
        state = source_of(copy, "static/state.js")
        warnings = json.loads(re.search(r"showWarning\((.*)\)", state)[1])
        return result, {path: text for path, text in warnings.items() if "-pt" not in path}

    workspace = Workspace(copy, ModelSettings())
    for month, table in product(homes.MONTHS, COMBINED.tables):
        rows = read_partition(copy, table, str(month))
        write_partition(copy, table, rows, workspace.partition(COMBINED, month).wanted)
    assert materialize()[1] == {}

    # Only the last month's origin knew this day.
    gas = pl.DataFrame({"date": [date(2024, 1, 10)], "gas_eur_mwh": 30.0})
    homes.put_history(copy, "mibgas", DAILY, gas)
    result, warnings = materialize()
    assert set(warnings) == {"forecast/2024-03-es.html", "forecast.html", "index.html", *BACKTEST}
    assert "mibelcast forecast --month 2024-03" in warnings["index.html"]
    assert "backfill --from 2024-03 --to 2024-03" in warnings["track-record.html"]
    (made,) = result.asset_materializations_for_node("dashboard")
    assert made.metadata["pages written"].value == 1  # That of the data.

    history_file(copy, DAILY).write_text("damaged")
    (check,) = materialize()[0].get_asset_check_evaluations()
    assert "Stale forecasts are not marked" in check.description
