"""The ledger of the paper's claims, from the `claim` marks that the suites carry."""

import re
from collections import Counter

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


def _position(where: str) -> tuple[object, ...]:
    found = re.search(r"([A-C]?)(\d+)([a-z]?)", where)
    return (where[:2], found[1], int(found[2]), found[3]) if found else (where, "", 0, "")


def _line(where: str, statement: str, cases: list[Row], corrected: bool) -> list[str]:
    tests = sorted({f"{case['group']} {case['id'].partition('[')[0]}" for case in cases})
    digits = min((c["digits"] for c in cases if c["digits"] is not None), default=None)
    printed = max((c["printed_digits"] for c in cases if "printed_digits" in c), default=None)
    verdict = "holds" if all(case["ok"] for case in cases) else "FAILED"
    measured = [number(digits), number(printed)] if corrected else [number(digits)]
    return [where, statement, ", ".join(tests), str(len(cases)), *measured, verdict]


def ledger(report: Report) -> str:
    """Format the ledger as a Markdown page, from the report of a validation."""
    claims: dict[tuple[str, str, str], list[Row]] = {}
    for case in report.rows():
        for where, status, statement in case.get("claims", []):
            claims.setdefault((where, status, statement), []).append(case)
    counts = Counter(status for _, status, _ in claims)
    parts = [INTRODUCTION.rstrip(), f"{report.title}. {report.headline}."]
    for status, title in SECTIONS.items():
        corrected = status == "corrected"
        measured = ["digits", "printed"] if corrected else ["digits"]
        head = ["where", "claim", "suite and test", "cases", *measured, "result"]
        lines = [
            _line(where, statement, claims[where, kind, statement], corrected)
            for where, kind, statement in sorted(claims, key=lambda key: (_position(key[0]), key))
            if kind == status
        ]
        parts += [f"## {title} ({counts[status]})", markdown_table([head, *lines])]
    return "\n\n".join(parts) + "\n"
