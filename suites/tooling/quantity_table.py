"""The table of quantities in docs/quantities.md, from the catalogue. Run it to rewrite the page."""

import re
from pathlib import Path

from kerrsp.quantities.catalogue import QUANTITIES
from kerrsp.runs import files

PAGE = Path(__file__).parents[2] / "docs" / "quantities.md"
#: How the table shows a complex parameter, and a polynomial.
MARKED = {"complex": "*{}*", "polynomial": "[{}]"}


def rewritten():
    lines = ["| Quantity | Parameters | Value | Methods |", "|---|---|---|---|"]
    for entry in QUANTITIES.values():
        summary = re.sub(r"[|*]", r"\\\g<0>", entry.definition.splitlines()[0])
        methods = ", ".join(f"`{name}`" for name in entry.routes)
        signature = " ".join(
            ("({})" if entry.may_lack(x, ()) else "{}").format(
                MARKED.get(entry.accepted[x].kind, "{}").format(x)
            )
            for x in entry.required
        )
        lines.append(f"| `{entry.name}` | {signature} | {summary} | {methods} |")
    table = "\n".join(lines) + "\n"
    return re.sub(r"(?m)^\| Quantity \|.*\n(\|.*\n)+", lambda _: table, PAGE.read_text("utf-8"))


if __name__ == "__main__":
    text = rewritten()
    with files.atomic(PAGE) as stream:
        stream.write(text)
