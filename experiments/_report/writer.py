"""A report as files in its run folder."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from ..._common.files import replace_file
from .formats import as_latex, as_text
from .formats.as_html import run_page
from .model import ALL_TABLES, Report
from .progress import working_on

# The files of the last report, so that the next removes those it no longer makes, and no others.
LISTING = ".report-files"
_FOLDERS = ("tables", "figures")


def write(report: Report, folder: Path, page: Callable[[Report], str] = run_page) -> None:
    working_on(f"the files of {report.name}")
    files = dict(_files(report)) | {"index.html": page(report)}
    for name in _FOLDERS:
        (folder / name).mkdir(exist_ok=True)
    _remove_stale(folder, keep=set(files))
    replace_file(folder / LISTING, "".join(f"{name}\n" for name in files), sync=False)
    for name, content in files.items():
        replace_file(folder / name, content, sync=False)


def _files(report: Report) -> Iterator[tuple[str, str | bytes]]:
    tables = [table for section in report.sections for table in section.tables]
    for table in tables:
        yield f"tables/{table.name}.csv", as_text.comma_separated(table)
        yield f"tables/{table.name}.md", as_text.markdown(table)
        yield f"tables/{table.name}.tex", as_latex.latex(table, report.name, report.title)
    if tables:
        yield f"tables/{ALL_TABLES}.tex", as_latex.document(table.name for table in tables)
    for figure in (figure for section in report.sections for figure in section.figures):
        for suffix in figure.formats:
            yield f"figures/{figure.name}.{suffix}", figure.pictures()[suffix]
        if (numbers := figure.numbers) is not None:
            records = [tuple(numbers.columns), *numbers.itertuples(index=False, name=None)]
            yield f"figures/{figure.name}.csv", as_text.csv_text(records)


def _remove_stale(folder: Path, keep: set[str]) -> None:
    listed: set[str] = set()
    with suppress(FileNotFoundError):
        listed = set((folder / LISTING).read_text("utf-8", "replace").splitlines())
    for subfolder in _FOLDERS:
        for path in (folder / subfolder).iterdir():
            if f"{subfolder}/{path.name}" in listed - keep:
                path.unlink()
