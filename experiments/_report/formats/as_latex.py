"""Tables as pure-ASCII LaTeX that pdflatex compiles with only the standard packages."""

import unicodedata
from collections.abc import Iterable

from ..model import Cell, Table
from .as_text import printable

PACKAGES = r"\usepackage{booktabs,graphicx,longtable}"
LINES_ON_A_PAGE = 36

_TEXT = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    # At the start of a line, these would be read as arguments of the \\ before it.
    "[": "{[}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "†": r"\dag{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "æ": r"\ae{}",
}
_MATH = {
    "‖": r"\|", "≥": r"\geq", "≤": r"\leq", "≈": r"\approx", "≠": r"\neq", "±": r"\pm",
    "×": r"\times", "·": r"\cdot", "−": "-", "∞": r"\infty", "√": r"\surd", "→": r"\to",
    "⊗": r"\otimes", "′": "'", "λ": r"\lambda", "Λ": r"\Lambda",
}  # fmt: skip
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c",
}  # fmt: skip


def escape(text: str) -> str:
    """Plain text as LaTeX. A character that the standard fonts lack is shown as its code point."""
    characters = unicodedata.normalize("NFC", printable(text)).replace("--", "-\0-")
    return "".join("{}" if c == "\0" else _character(c) for c in characters)


def _character(c: str) -> str:
    if c in _TEXT:
        return _TEXT[c]
    if c.isascii():
        return c
    if c in _MATH:
        return f"${{{_MATH[c]}}}$"
    if c in _GREEK:
        name = unicodedata.name(c).split()[-1]
        return f"$\\{name.title() if c.isupper() else name.lower()}$"
    form, plain = unicodedata.decomposition(c), unicodedata.normalize("NFKD", c)
    if form.startswith(("<super>", "<sub>")):
        return f"\\text{'super' if form.startswith('<super>') else 'sub'}script{{{escape(plain)}}}"
    if len(plain) == 2 and plain[0].isascii() and plain[0].isalpha() and plain[1] in _ACCENTS:
        return f"\\{_ACCENTS[plain[1]]}{{{plain[0]}}}"
    if len(plain) == 1 and plain != c:
        return _character(plain)
    return f"{{[}}U+{ord(c):04X}]"


def latex(table: Table) -> str:
    """A float scaled down to the line width if need be, or a longtable when it needs pages."""
    # A cell takes two columns, so that numbers line up whatever remarks follow them.
    count = len(table.columns)
    width = 2 * count + 1
    kinds = ["l"] * (count - 1) + [r"p{0.45\linewidth}"] if table.prose else ["r"] * count
    alignment = "l" + "".join(kind + r"@{\,}l" for kind in kinds)
    headings = (f"{_heading(lines)} &" for lines in table.headings())
    head = [r"\toprule", _row([escape(table.stub), *headings])]
    body = []
    for group, lines in table.groups():
        body.append(r"\midrule")
        if group:
            body.append(_row([f"\\multicolumn{{{width}}}{{l}}{{\\emph{{{escape(group)}}}}}"]))
        indent = r"\quad " if group else ""
        body += [_row([indent + escape(x.label), *map(_cell, x.cells)]) for x in lines]
    body.append(r"\bottomrule")
    caption = f"\\caption{{{escape(table.title)}}}"
    notes = [
        f"\\par\\smallskip\\noindent\\parbox{{\\linewidth}}{{\\footnotesize {escape(note)}}}"
        for note in (table.method, *table.notes)
    ]
    if len(table.lines) > LINES_ON_A_PAGE:
        out = [
            f"{{\\scriptsize\\begin{{longtable}}{{{alignment}}}",
            *[_row([caption]), *head, r"\endfirsthead", *head, r"\midrule\endhead", *body],
            *[r"\end{longtable}}", *notes],
        ]
    else:
        out = [
            *[r"\begin{table}[htbp]", r"\centering\small", caption, r"\smallskip"],
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *[f"\\begin{{tabular}}{{{alignment}}}", *head, *body, r"\end{tabular}}"],
            *[*notes, r"\end{table}"],
        ]
    return "\n".join([f"% Needs {PACKAGES}", *out]) + "\n"


def document(file_names: Iterable[str]) -> str:
    """A whole document that inputs the given tables."""
    preamble = [r"\documentclass{article}", r"\usepackage[margin=2cm]{geometry}", PACKAGES]
    inputs = [f"\\input{{{name}}}\\clearpage" for name in file_names]
    return "\n".join([*preamble, r"\begin{document}", *inputs, r"\end{document}"]) + "\n"


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(lines: list[str]) -> str:
    text = r"\\".join(map(escape, lines))
    return f"\\begin{{tabular}}[b]{{@{{}}r@{{}}}}{text}\\end{{tabular}}" if len(lines) > 1 else text


def _cell(cell: Cell) -> str:
    remark = f" {{\\scriptsize {escape(cell.remark)}}}" if cell.remark else ""
    return f"{escape(cell.text)} &{remark}"
