"""The examples in a page of the manual."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def examples(page, languages):
    """The language, the file name if the first line gives one, and the text of each example."""
    text = page.read_text(encoding="utf-8")
    for language, body in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", text):
        if language in languages:
            named = re.match(r"[#%] ([\w-]+\.\w+)\n", body)
            yield language, named and named[1], body
