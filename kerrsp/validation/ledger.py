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
    """Build a key that sorts claims by their kind of place, and then as the paper numbers them."""
    numbered = re.search(r"([A-C]?)(\d+)([a-z]?)", claim.where)
    if not numbered:
        return claim.where, "", 0, "", claim
    kind = claim.where[:2]  # its first letters tell an equation from a figure or a section
    appendix, figures, letter = numbered.groups()
    return kind, appendix, int(figures), letter, claim


def _line(claim: _Claim, cases: list[Row]) -> list[str]:
    """Format the cells of one claim's line, from the rows of the cases that test it."""
    tests = set()
    for case in cases:
        test, _, _ = case["id"].partition("[")
        tests.add(f"{case['group']} {test}")
    cells = [claim.where, claim.statement, ", ".join(sorted(tests)), str(len(cases))]
    digits = [case["digits"] for case in cases if case["digits"] is not None]
    cells.append(number(min(digits, default=None)))
    if claim.status == "corrected":
        printed = [case["printed_digits"] for case in cases if "printed_digits" in case]
        cells.append(number(max(printed, default=None)))
    all_hold = all(case["ok"] for case in cases)
    cells.append("holds" if all_hold else "FAILED")
    return cells


def ledger(report: Report) -> str:
    """Format the ledger as a Markdown page, from the report of a validation."""
    cases_by_claim: dict[_Claim, list[Row]] = {}
    for case in report.rows():
        for mark in case.get("claims", []):
            cases_by_claim.setdefault(_Claim(*mark), []).append(case)
    claims = sorted(cases_by_claim, key=_position)
    parts = [INTRODUCTION.rstrip(), f"{report.title}. {report.headline}."]
    for status, title in SECTIONS.items():
        head = ["where", "claim", "suite and test", "cases", "digits"]
        if status == "corrected":
            head.append("printed")
        head.append("result")
        lines = [_line(claim, cases_by_claim[claim]) for claim in claims if claim.status == status]
        parts += [f"## {title} ({len(lines)})", markdown_table([head, *lines])]
    return "\n\n".join(parts) + "\n"
