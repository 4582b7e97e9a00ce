"""The table of quantities in docs/quantities.md, from the catalogue. Run it to rewrite the page."""

import re
from pathlib import Path

from kerrsp.engine.catalogue import quantities
from kerrsp.runs import files

PAGE = Path(__file__).parents[2] / "docs" / "quantities.md"


def rewritten():
    lines = ["| Quantity | Parameters | Value | Methods |", "|---|---|---|---|"]
    for entry in quantities().values():
        summary = re.sub(r"[|*]", r"\\\g<0>", entry.summary)
        methods = ", ".join(f"`{name}`" for name in entry.routes)
        lines.append(f"| `{entry.name}` | {entry.signature} | {summary} | {methods} |")
    table = "\n".join(lines) + "\n"
    return re.sub(r"(?m)^\| Quantity \|.*\n(\|.*\n)+", lambda _: table, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    text = rewritten()
    with files.atomic(PAGE) as stream:
        stream.write(text)
