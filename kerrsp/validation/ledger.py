"""The ledger of the paper's claims, from the `claim` marks that the suites carry."""

import re
from typing import NamedTuple

from ..report.model import Report
from ..report.rows import Row
from ..report.text import markdown_table, number

INTRODUCTION = """\
# Ledger of the paper's claims

The checkable equations and quoted numbers of L. T. London, *A radial scalar product for Kerr
quasinormal modes*, arXiv:2312.17678, each with the test that checks it. `kerrsp ledger` writes this
page from a run of the suites. `kerrsp validate SUITE --select TEST` reruns one line.

The paper's main results stand. The corrections concern signs, constants, captions, the value of a*
and a few side remarks. Equation numbers are those listed in docs/equations.md.

*Digits* is the worst agreement over the test's cases, measured up to 70. For a correction the same
test shows that the printed form fails, and *printed* is the most digits that it reached. A dash
marks a statement with no digits to measure.
"""
SECTIONS = {
    "corrected": "Hold as corrected",
    "printed": "Hold as printed",
    "derived": "Left open by the paper, and shown here",
}


class _Claim(NamedTuple):
    """The arguments of a `claim` mark."""

    where: str  # in the paper, such as an equation's number
    status: str  # a key of SECTIONS
    statement: str


def _position(claim: _Claim) -> tuple[object, ...]:
    """Build the key (kind, appendix, number, letter, claim), which sorts claims by their place.

    "Eq. B9a" gives ("Eq", "B", 9, "a", claim). A place with no number sorts by its whole text.
    """
    numbered = re.search(r"([A-C]?)(\d+)([a-z]?)", claim.where)
    if not numbered:
        return claim.where, "", 0, "", claim
    kind = claim.where[:2]  # two letters tell an equation from a figure, and join "Eq." with "Eqs."
    appendix, numeral, letter = numbered.groups()
    return kind, appendix, int(numeral), letter, claim


def _line(claim: _Claim, rows: list[Row]) -> list[str]:
    """Format the cells of one claim's line in the ledger, from the rows of its test cases."""
    tests = set()
    for row in rows:
        suite = row["group"]
        test, _, _ = row["id"].partition("[")  # pytest puts a case's parameters in brackets
        tests.add(f"{suite} {test}")
    cells = [claim.where, claim.statement, ", ".join(sorted(tests)), str(len(rows))]
    digits = [row["digits"] for row in rows if row["digits"] is not None]
    cells.append(number(min(digits, default=None)))
    if claim.status == "corrected":  # add the most digits that the paper's printed form reached
        printed = [row["printed_digits"] for row in rows if "printed_digits" in row]
        cells.append(number(max(printed, default=None)))
    all_hold = all(row["ok"] for row in rows)
    cells.append("holds" if all_hold else "FAILED")
    return cells


def ledger(report: Report) -> str:
    """Format the ledger as a Markdown page, from the report of a validation."""
    rows_by_claim: dict[_Claim, list[Row]] = {}
    for row in report.rows():
        for mark in row.get("claims", []):
            rows_by_claim.setdefault(_Claim(*mark), []).append(row)
    claims = sorted(rows_by_claim, key=_position)
    parts = [INTRODUCTION.rstrip(), f"{report.title}. {report.headline}."]
    for status, title in SECTIONS.items():
        head = ["where", "claim", "suite and test", "cases", "digits"]
        if status == "corrected":  # a column for the digits of the form that the paper printed
            head.append("printed")
        head.append("result")
        lines = [_line(claim, rows_by_claim[claim]) for claim in claims if claim.status == status]
        parts += [f"## {title} ({len(lines)})", markdown_table([head, *lines])]
    return "\n\n".join(parts) + "\n"
