"""Tables as pure-ASCII LaTeX that pdflatex compiles with only the standard packages."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..model import Cell, Table
from .layout import Block, blocks, printable

PACKAGES = r"\usepackage{booktabs,graphicx}"
# In characters of \small type: a journal's column, and its page.
_COLUMN_WIDTH, _PAGE_WIDTH = 60, 120
_REMARK_SIZE = 0.75
_LINES_IN_A_FLOAT = 32
_LINES_OF_A_HEAD = 3
_MOST_WAITING_FLOATS = 10  # LaTeX stops with an error if too many have found no page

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


def latex(table: Table, run_name: str, run_title: str) -> str:
    """Floats of one column if they fit, or else of the page. longtable fails in two columns."""
    parts = blocks(table, _COLUMN_WIDTH, _REMARK_SIZE)
    is_narrow = len(parts) == 1 and not table.prose and _has_whole_labels(parts[0])
    kind = "table" if is_narrow else "table*"
    floats = list(_floats(parts if is_narrow else blocks(table, _PAGE_WIDTH, _REMARK_SIZE)))
    study = f"From the study {run_name}" if run_title == run_name else run_title.removesuffix(".")
    caption = escape(f"{table.title}. {study}.")
    label = "-".join(re.findall("[A-Za-z0-9]+", f"{run_name} {table.name}"))
    out = [f"% Needs {PACKAGES}"]
    for number, held in enumerate(floats, 1):
        out += [f"\\begin{{{kind}}}[{'h' * is_narrow}tbp]", r"\centering\small"]
        if number == 1:
            out.append(f"\\caption{{{caption}}}\\label{{tab:{label}}}")
        else:
            out.append(r"\tablename~\ref{tab:" + label + "}, continued.")
        out += [line for block in held for line in _tabular(block)]
        if number == len(floats):
            out.append(_note(" ".join((table.method, *table.notes))))
        out.append(f"\\end{{{kind}}}" + r"\clearpage" * (number % _MOST_WAITING_FLOATS == 0))
    return "\n".join(out) + "\n"


def _has_whole_labels(block: Block) -> bool:
    return all(len(line.label) <= block.widths[0] for line in block.table.lines)


def _floats(parts: Iterable[Block]) -> Iterator[list[Block]]:
    """The blocks, cut to the height of a page and then packed into pages."""
    held: list[Block] = []
    for block in parts:
        lines = block.table.lines
        most = _LINES_IN_A_FLOAT // (3 if block.table.prose else 1)
        for start in range(0, len(lines), most):
            piece = replace(block.table, lines=lines[start : start + most])
            taken = sum(len(one.table.lines) + _LINES_OF_A_HEAD for one in held)
            if held and taken + len(piece.lines) > most:
                yield held
                held = []
            held.append(block._replace(table=piece))
    yield held


def _tabular(block: Block) -> Iterator[str]:
    """Scaled down to the line, if the type is wider than was reckoned."""
    table, widths = block
    if table.prose:
        shares = (0.85 * width / sum(widths) for width in widths)
        stub, *kinds = (f"p{{{share:.2f}\\linewidth}}" for share in shares)
    else:
        stub, kinds = "l", ["r"] * len(table.columns)
    # A cell takes two columns, so that numbers line up whatever remarks follow them.
    alignment = stub + "".join(kind + r"@{\,}l" for kind in kinds)
    yield r"\par\smallskip\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    yield f"\\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    yield r"\toprule"
    yield _row([escape(table.stub), *(f"{_heading(lines)} &" for lines in block.headings[1:])])
    for group, lines in table.groups():
        yield r"\midrule"
        if group:
            span = f"\\multicolumn{{{2 * len(kinds) + 1}}}{{@{{}}l}}"
            yield _row([f"{span}{{\\emph{{{escape(group)}}}}}"])
        indent = r"\quad " if group else ""
        yield from (_row([indent + escape(x.label), *map(_cell, x.cells)]) for x in lines)
    yield r"\bottomrule"
    yield r"\end{tabular}}"


def _note(text: str) -> str:
    return f"\\par\\smallskip\\noindent\\parbox{{\\linewidth}}{{\\footnotesize {escape(text)}}}"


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
    text, remark = escape(cell.shown.text), escape(cell.shown.remark)
    text = f"\\emph{{{text}}}" if cell.failure else text
    return f"{text} & {{\\scriptsize {remark}}}" if remark else f"{text} &"
