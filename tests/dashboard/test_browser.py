"""The pages in headless Chromium, from files and from a web server under a prefix."""

import threading
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.stats import norm

from benchmarks.browser import CHROMIUM, chromium
from tests.dashboard import homes
from tests.dashboard.homes import AUTUMN, MARKUP

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
PATIENCE_MS = 180_000  # A busy machine must not fail a test.
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def files(built):
    return f"{(built.root / 'dashboard').as_uri()}/"


@pytest.fixture(scope="module")
def served(built):
    handler = partial(SimpleHTTPRequestHandler, directory=built.root.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/a%20home/dashboard/"
        server.shutdown()


@contextmanager
def visit(browser, folder, path, **device):
    """Fails on any console error, and on any request that leaves the folder or goes unanswered."""
    faults = []

    def allow(route):
        if route.request.url.startswith(folder):
            return route.continue_()
        faults.append(route.request.url)
        return route.abort()

    # The reader's own zone must change nothing.
    with browser.new_context(timezone_id="America/New_York", **device) as context:
        context.set_default_timeout(PATIENCE_MS)
        page = context.new_page()
        page.route("**/*", allow)
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.goto(folder + path)
        yield page
    assert faults == []


def draw(plot):
    plot.scroll_into_view_if_needed()
    expect(plot).to_have_attribute("data-drawn", "true")
    return plot


def chart(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title))


@pytest.mark.parametrize(
    ("place", "device"), [("files", LAPTOP), ("served", PHONE)], ids=["laptop", "phone"]
)
def test_every_page_draws_and_fits(browser, request, place, device):
    with visit(browser, request.getfixturevalue(place), "index.html", **device) as page:
        assert page.locator(".plot").last.get_attribute("data-drawn") is None
        for name, plots in (("Forecast", 8), ("Track record", 5), ("Data", 0)):
            if name != "Forecast":
                page.get_by_role("link", name=name).click()
                expect(page.locator("h1")).to_contain_text(name)
                page.wait_for_load_state()
            assert page.locator(".plot").count() == plots
            for plot in page.locator(".plot").all():
                assert draw(plot).locator(".trace, .hm").count()
            for summary in page.locator("summary").all():
                summary.click()
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            assert page.locator("[*|href*=elsewhere]").count() == 0
            if name == "Forecast":
                expect(page.locator(".ytick", has_text=MARKUP)).to_have_count(2)
        expect(page.get_by_role("rowheader", name=MARKUP)).to_be_visible()


def test_the_keyboard_reaches_another_month_and_zone_and_the_download(browser, served):
    with visit(browser, served, "index.html", **LAPTOP) as page:
        menu = page.get_by_label("Delivery month")
        expect(menu.locator("option")).to_have_text(["March 2024", "December 2023", "October 2023"])
        menu.press("ArrowDown")
        expect(page.locator("h1")).to_have_text("Spanish day-ahead price, December 2023")
        expect(page.get_by_label("Earlier")).to_have_attribute(
            "href", "../forecast/2023-10-es.html#earlier"
        )
        expect(menu).to_be_focused()
        expect(page.locator("#warning")).to_be_hidden()
        for key in ("Shift+Tab", "Shift+Tab", "Enter"):
            page.keyboard.press(key)
        expect(page.locator("h1")).to_have_text("Portuguese day-ahead price, December 2023")
        expect(page.get_by_role("status")).to_contain_text("Stale, and shown as stored")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download CSV").press("Enter")
        assert download.value.path().read_text().count("\n") == 1 + 744


def test_the_chosen_hour_has_the_density_of_its_stored_percentiles(browser, files):
    with visit(browser, files, "forecast/2023-10-es.html", **LAPTOP) as page:
        section = chart(page, "One hour through the stages")
        plot = draw(section.locator(".plot"))
        section.get_by_label("Day", exact=True).select_option("Sun 29 Oct")
        assert section.locator("[name=hour] option").count() == 25
        section.locator("[name=hour]").select_option("02:00 CET")
        mean = homes.centre(AUTUMN)[28 * 24 + 3]
        expect(section.locator("caption")).to_contain_text(f"02:00 CET. Actual: {mean + 3:.1f}")

        def curves():
            return plot.evaluate("plot => plot.data.map(({ x, y }) => [x, y])")

        for (x, y), shift in zip(curves(), (-8, 2, 1, 0), strict=True):
            density = np.array(y) / 100 / (x[1] - x[0])
            np.testing.assert_allclose(density, norm.pdf(x, mean + shift, 10), atol=0.0012)
        section.get_by_role("button", name="Cumulative").press("Enter")
        x, y = curves()[-1]
        np.testing.assert_allclose(y, 100 * norm.cdf(x, mean, 10), atol=0.4)

        # Two fifths of the probability at zero stay there.
        mass = "[-0.01, 0].map(distribution([-5, 0, 0, 0, 30], [0.01, 0.1, 0.3, 0.5, 0.9]))"
        assert page.evaluate(mass) == pytest.approx([0.1, 0.5], abs=0.002)

        heat_map = chart(page, "Hour by day")
        heat_map.get_by_role("button", name="Actual").click()
        cells = draw(heat_map.locator(".plot")).locator(".nsewdrag")
        box = cells.bounding_box()
        cells.click(position={"x": box["width"] * 9.5 / 31, "y": box["height"] * 14.5 / 25})
        expect(section.locator("caption")).to_have_text("Tue 10 Oct, 14:00 CEST. Actual: 0.0")


def test_ages_are_counted_when_the_page_is_read(browser, files):
    with visit(browser, files, "data.html", **LAPTOP) as page:
        for day, age in ((2, "2 days ago"), (9, "▲ 9 days ago")):
            page.clock.set_fixed_time(datetime(2024, 4, day, 12, tzinfo=UTC))
            page.reload()
            expect(page.locator(".age").first).to_have_text(age)
