"""index.html in a real browser, for a run the size of the whole collection."""

import shutil

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from support.browser import chromium, needs_chromium
from support.stored_runs import row, store, write_report

pytestmark = needs_chromium

MARKUP = "</script><img src=x onerror=alert(1)>"
SOLVERS = [MARKUP, *(f"solver {i}" for i in range(9))]


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    rows = [
        row(f"Group/m{p}", solver, seconds=(p + 1) * 1.5 + s / 10)
        if p < 100
        else row(f"Group/m{p}", solver, "unavailable", message=f"Group/m{p} was not found")
        for p in range(6000)
        for s, solver in enumerate(SOLVERS)
    ]
    folder = store(tmp_path_factory.mktemp("run"), rows)
    write_report(folder)
    return shutil.copy(folder / "index.html", tmp_path_factory.mktemp("alone") / "index.html")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


def load(browser, page):
    browser.get(page.as_uri())
    WebDriverWait(browser, 60).until(lambda _: "of 60,000" in position(browser))


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, f"#runs {selector}")


def position(browser):
    return find(browser, "output").text


def column(browser, name):
    script = """
        const [head, ...lines] = [...document.querySelectorAll("#runs :is(thead tr, .run)")];
        const place = [...head.cells].findIndex((cell) => cell.textContent === arguments[0]);
        return lines.map((line) => line.cells[place].textContent);
    """
    return browser.execute_script(script, name)


def test_the_page_is_small_stands_alone_and_shows_markup_as_text(browser, page):
    assert page.stat().st_size < 500_000
    load(browser, page)
    widths = browser.execute_script("return [...document.images].map((i) => i.naturalWidth)")
    assert len(widths) == 2
    assert min(widths) > 0
    assert column(browser, "solver")[:10] == SOLVERS
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def test_sorting_is_numeric_with_blanks_last(browser, page):
    load(browser, page)
    heading = browser.find_element(By.XPATH, "//*[@id='runs']//button[.='seconds']")
    heading.click()
    assert column(browser, "seconds")[:2] == ["1.5", "1.6"]
    heading.click()
    assert column(browser, "problem")[0] == "Group/m99"


def test_filters_combine_and_pages_turn(browser, page):
    load(browser, page)
    Select(find(browser, "[name=status]")).select_by_visible_text("all but unavailable")
    find(browser, ".next").click()
    assert position(browser) == "51–100 of 1,000 runs"
    Select(find(browser, "[name=solver]")).select_by_visible_text("solver 3")
    find(browser, "input").send_keys("M42 solved")
    assert column(browser, "problem") == ["Group/m42"]
    find(browser, "input").send_keys("x")
    assert position(browser) == "No runs"
