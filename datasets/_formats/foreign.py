"""Formats that we recognise and do not read, each with a way to convert it."""

import re
from collections.abc import Collection

from .._errors import MatrixFileError

_FROM_SHEET = "save it as .xlsx or CSV"
_FROM_PYTHON = "and save the matrix with numpy.save or scipy.sparse.save_npz"
_FROM_R = "and save the matrix with write.csv, or Matrix::writeMM if it is sparse"
_FROM_JULIA = "load it in Julia, and save the matrix with writedlm or MatrixMarket.mmwrite"
_UNPACK = "unpack it first"

# The first pattern that matches at the start of a file names it.
_BINARY = (
    (rb"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password", _FROM_SHEET),
    (rb"Octave-1-[LB]", "Octave's binary format", "load it in Octave, and use save -v7"),
    (rb"HDF5-based Julia|Julia data file \(", "a Julia data file (JLD or JLD2)", _FROM_JULIA),
    (rb"7JL", "a serialised Julia object", _FROM_JULIA),
    (rb"\x89HDF", "an HDF5 file that MATLAB did not write",
     f"use save -v7 in Octave, or load it with h5py {_FROM_PYTHON}"),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", f"load it with netCDF4, {_FROM_PYTHON}"),
    (rb"PAR1\x15", "a Parquet file", "convert it with pandas.read_parquet(...).to_csv(...)"),
    (rb"(ARROW|FEA)1\0", "a Feather file", "convert it with pandas.read_feather(...).to_csv(...)"),
    (rb"RD[ABX][23]\n", "an R workspace (.RData)", f"load it in R, {_FROM_R}"),
    (rb"X\n\0\0\0[\2\3]|A\n[23]\n\d{6}\n", "an R object (.rds)", f"use readRDS in R, {_FROM_R}"),
    (rb"\x80[\x02-\x05]", "a Python pickle, which could run any code when loaded",
     f"if you trust it, load it {_FROM_PYTHON}"),
    (rb"%%NVAMGBinary", "AmgX's binary format", "have AmgX write Matrix Market"),
    (rb"SQLite format 3", "an SQLite database", "export the table as CSV"),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"\x1f\x9d", "compressed with Unix compress (.Z)", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7-Zip or RAR archive", _UNPACK),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ", "compressed twice", _UNPACK),
    (rb"%PDF-", "a PDF document", "copy its numbers into a text file"),
)  # fmt: skip
_TEXT = (
    (rb"<\?xml.*urn:\S*(spreadsheet|opendocument)", "a spreadsheet in XML", _FROM_SHEET),
    (rb"<(?!NA>)", "an HTML page or other markup, not a matrix",
     "download the file itself, or save the table as CSV"),
    (rb"\{\\rtf", "rich text (.rtf)", "save it as plain text"),
    (rb'[\[\s]*\{\s*"', "JSON", f"load it in Python, {_FROM_PYTHON}"),
    (rb"version https://git-lfs", "a Git LFS pointer", "get the file itself with git lfs pull"),
    (rb"(%[^\n]*)?(Mat|Vec) Object:", "PETSc's text output", "use a binary viewer"),
    (rb"(\\[^\n]*\n\s*)*+(?i:m(in|ax)(imi[sz]e|imum)?\s.*\n\s*(subject to|such that|s\.?t\.?)\s)",
     "a linear program in LP format", "have a solver write it as MPS"),
    (rb"(\*\*[^\n]*\n\s*)*+\*(?i:CLOAD|USER ELEMENT|MATRIX ?(,|INPUT))", "Abaqus's keyword format",
     "write the assembled matrix or load with *MATRIX OUTPUT, FORMAT=COORDINATE"),
    (rb"NAME[^\n]*\n( +\d+){8}\s*\n", "Netlib's compressed MPS", "expand it with Netlib's emps"),
    (rb".*[\0-\x08\x0e-\x19]", "a binary file in no format that tribench reads",
     "save the matrix as Matrix Market, .mat, .npy or CSV"),
)  # fmt: skip
_ZIPPED = (
    ("content.xml", "an OpenDocument file (.ods)", _FROM_SHEET),
    ("xl/workbook.bin", "a binary Excel workbook (.xlsb)", _FROM_SHEET),
    ("Index/Document.iwa", "an Apple Numbers document", "export it as .xlsx or CSV"),
    ("word/document.xml", "a Word document", "copy its numbers into a text file"),
    ("data.pkl", "a PyTorch file", f"if you trust it, load it {_FROM_PYTHON}"),
)


def refuse_foreign_binary(start: bytes) -> None:
    _refuse_by_start(_BINARY, start)


def refuse_foreign_text(start: bytes) -> None:
    _refuse_by_start(_TEXT, start)


def refuse_foreign_zip(members: Collection[str]) -> None:
    for sign, name, remedy in _ZIPPED:
        if any(member.endswith(sign) for member in members):
            raise MatrixFileError(f"this is {name}; {remedy}")


def _refuse_by_start(formats: tuple[tuple[bytes, str, str], ...], start: bytes) -> None:
    for pattern, name, remedy in formats:
        if re.match(pattern, start, re.DOTALL):
            raise MatrixFileError(f"this is {name}; {remedy}")
