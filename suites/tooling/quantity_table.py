"""The two lists of quantities that come from the catalogue. Run it to rewrite them."""

import re
from pathlib import Path

from kerrsp.quantities.catalogue import QUANTITIES
from kerrsp.runs import files

PAGE = Path(__file__).parents[2] / "docs" / "quantities.md"
STUB = Path(__file__).parents[2] / "kerrsp" / "quantities" / "__init__.pyi"
#: How the table shows a complex parameter, and a polynomial.
MARKED = {"complex": "*{}*", "polynomial": "[{}]"}


def rewritten():
    lines = ["| Quantity | Parameters | Value |", "|---|---|---|"]
    for entry in QUANTITIES.values():
        summary = re.sub(r"[|*]", r"\\\g<0>", entry.definition.splitlines()[0])
        signature = " ".join(
            ("({})" if entry.may_lack(x, ()) else "{}").format(
                MARKED.get(entry.accepted[x].kind, "{}").format(x)
            )
            for x in entry.required
        )
        lines.append(f"| `{entry.name}` | {signature} | {summary} |")
    table = "\n".join(lines) + "\n"
    return re.sub(r"(?m)^\| Quantity \|.*\n(\|.*\n)+", lambda _: table, PAGE.read_text("utf-8"))


def for_editors():
    lines = ["# What editors and type checkers see in `kerrsp`. `tox -e reports` writes this file."]
    entries = sorted(QUANTITIES.values(), key=lambda x: (x.family, x.name))
    for entry in entries:
        family = entry.family.rpartition(".")[2]
        lines.append(f"from .{family} import {entry.name} as {entry.name}")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for path, text in {PAGE: rewritten(), STUB: for_editors()}.items():
        with files.atomic(path) as stream:
            stream.write(text)
