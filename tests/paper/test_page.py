"""What `tribench paper` writes, and the index of it in the docs."""

import csv
import re
import shutil
from pathlib import Path

from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from support.browser import chromium, needs_chromium
from support.paper_worlds import PUBLISHED

INDEX = re.findall(
    r"^\| (Table|Figure) (\d+) \|[^|]+\| `([^`]+)` \|$",
    (Path(__file__).parents[2] / "docs" / "paper.md").read_text("utf-8"),
    re.MULTILINE,
)


def test_the_index_has_each_table_and_figure_once_and_each_file_is_made(paper_folder):
    expected = [("Table", n) for n in range(1, 37)] + [("Figure", n) for n in range(1, 11)]
    assert [(kind, int(number)) for kind, number, _ in INDEX] == expected
    assert len({file for *_, file in INDEX}) == 46
    for kind, _, file in INDEX:
        for suffix in (".csv", ".md", ".tex") if kind == "Table" else (".png", ".pdf"):
            assert (paper_folder / file).with_suffix(suffix).stat().st_size, file


def test_each_indexed_table_shows_the_papers_figures_of_that_number(paper_folder):
    for _, number, file in INDEX[:36]:
        text = (paper_folder / file).with_suffix(".md").read_text("utf-8")
        values = [r["value"] for r in PUBLISHED if r["source"] == f"table {number}"]
        assert f"(Table {number})" in text
        assert values
        assert all(f" {value} " in text.replace(",", "") for value in values), file


def test_the_verdicts_are_in_every_format_and_nothing_names_the_machine(paper_folder):
    with (paper_folder / "verdicts.csv").open(encoding="utf-8", newline="") as file:
        verdicts = {record["claim"]: record["verdict"] for record in csv.DictReader(file)}
    assert verdicts["pd-faster"] == "reproduced only with H = A"
    assert verdicts["critical-lines"] == "reproduced"
    markdown = (paper_folder / "verdicts.md").read_text("utf-8")
    assert "| §5.1.1, Table 1 | reproduced only with H = A |" in markdown
    assert "Collection matrices: 102 were run, of 102 selected" in markdown
    for path in paper_folder.rglob("*.*"):
        assert str(paper_folder.parent).encode() not in path.read_bytes(), path


def test_every_link_on_the_page_leads_somewhere(paper_folder):
    page = (paper_folder / "index.html").read_text("utf-8")
    links = set(re.findall('href="([^"]+)"', page)) - {"data:,"}
    assert len(links) > 200
    for link in links:
        assert f'id="{link[1:]}"' in page if link[0] == "#" else (paper_folder / link).exists()


@needs_chromium
def test_the_page_works_alone_in_a_browser(paper_folder, tmp_path):
    page = Path(shutil.copy(paper_folder / "index.html", tmp_path))
    with chromium(tmp_path / "profile") as browser:

        def find(selector):
            return browser.find_element(By.CSS_SELECTOR, selector)

        browser.get(page.as_uri())
        WebDriverWait(browser, 60).until(lambda _: "1–50 of" in find("#runs output").text)
        headings = [h.text for h in browser.find_elements(By.TAG_NAME, "h2")]
        assert (headings[0].split()[0], headings[-1], len(headings)) == ("Verdicts", "All runs", 19)
        widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
        assert len(widths) >= 10
        assert all(widths)

        assert not find("#claim-pd-faster li").is_displayed()
        find("#claim-pd-faster summary").click()
        assert find("#claim-pd-faster li").text.startswith("n = 500")

        Select(find("select[name=experiment]")).select_by_value("table-dorr")
        assert find("#runs output").text == "1–8 of 8 runs"
        columns = browser.find_elements(By.CSS_SELECTOR, "#runs th button")
        rows = next(button for button in columns if button.text == "rows")
        rows.click()
        rows.click()
        assert "dorr-10000" in find("#runs tbody tr").text
        assert browser.get_log("browser") == []
