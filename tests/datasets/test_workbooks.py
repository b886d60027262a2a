import datetime
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from openpyxl import Workbook

from support.files import WRITTEN
from tribench.datasets import MatrixFileError, read_matrix, read_system, read_vector

A = [[4.5, -1234.25, 0, 2], [1500, 3, 0.125, -7], [2, 1e-20, 5e6, 1]]


@pytest.fixture
def save(tmp_path):
    def save(**sheets):
        book = Workbook()  # whose first sheet stays empty
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_formulas_a_title_and_labels_as_libreoffice_wrote_them():
    assert_array_equal(read_matrix(WRITTEN / "calc.xlsx"), A)


@pytest.mark.parametrize("options", [{}, {"startrow": 3, "startcol": 2}])
def test_pandas_header_and_index(tmp_path, options):
    pd.DataFrame(A).to_excel(tmp_path / "A.xlsx", **options)
    assert_array_equal(read_matrix((tmp_path / "A.xlsx").rename(tmp_path / "A")), A)


def test_numbers_stored_as_text_beside_numbers(save):
    assert_array_equal(
        read_vector(save(b=[["1,5", 2.125, " 3 ", "1+2i"]])), [1.5, 2.125, 3, 1 + 2j]
    )


def test_sheets_are_chosen_as_variables_are(save):
    assert_array_equal(read_system(save(notes=[["text"]], A=A, b=[[1, 2, 3]])).b, [1, 2, 3])
    assert_array_equal(read_matrix(save(notes=[["text"]], K=A)), A)
    path = save(K=[[1, 1, 4], [2, 2, 5]], f=[[1], [2]])
    assert_array_equal(read_matrix(f"{path}:K:triplets").toarray(), np.diag([4, 5]))
    with pytest.raises(MatrixFileError, match="expected one sheet, or one named A; found K, f"):
        read_matrix(path)
    with pytest.raises(MatrixFileError, match="there is no sheet 'M'"):
        read_matrix(f"{path}:M")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[1, None, 3], [4, 5, 6]], "sheet K: row 1, column 2: the cell is empty"),
        ([[1, 2], [3, "=A1+1"]], "the formula in B2 has no saved value"),
        ([["=1+1"]], "the formula in A1 has no saved value"),
        ([[1, 2], [3, datetime.date(2020, 1, 5)]], "row 2, column 2: '2020-01-05"),
        ([[True], [2]], "row 1, column 1: 'True' is not a number"),
        ([["#DIV/0!"], [2]], "row 1, column 1: '#DIV/0!'"),
    ],
)
def test_faults_are_named(save, rows, cause):
    with pytest.raises(MatrixFileError, match=cause):
        read_matrix(save(K=rows))


def test_a_sheet_that_declares_too_few_rows_is_read_whole(save, tmp_path):
    with zipfile.ZipFile(save(K=A)) as old, zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new:
        assert b'"A1:D3"' in old.read("xl/worksheets/sheet2.xml")
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'"A1:D3"', b'"A1:B2"'))
    assert_array_equal(read_matrix(tmp_path / "new.xlsx"), A)
