"""The points and findings of convergence studies, as a terminal shows them."""

from itertools import islice
from typing import Any

from . import convergence, text
from .model import Report

#: Most studies whose points are printed: about two screens.
SHOWN = 6


def _point_line(point: Any, has_truncation: bool) -> list[str]:
    """Format one setting of a study as a line of the table.

    It shows the right digits and how far they fall short of the working precision, or else the
    verdict that says why there is no value.
    """
    precision = point["precision"]
    line = [str(precision)]
    if has_truncation:
        line.append(str(point["truncation"]))
    if "digits" in point:
        lost = max(0, precision - point["digits"])
        line += [text.number(point["digits"]), text.number(lost)]
    else:
        line += [point["verdict"], ""]
    return [*line, text.duration(point.get("seconds"))]


def show(report: Report) -> list[str]:
    """Print the settings of each of the first few studies as a table, with its findings.

    If the studies come from a user's table, first print how that table was read. Return any such
    text, so that `text.show` does not print it again.
    """
    told = []
    if report.reading:
        told.append(text.opening(report.title, report.reading))
        print(*told, end="\n\n")
    studies = (case for case in report.rows() if "points" in case)
    for case in islice(studies, SHOWN):
        truncation = case["truncation"]  # words for what it counts, or None if there is none
        swept = ["precision", truncation] if truncation else ["precision"]
        rows = [[*swept, "right digits", "short of precision", "time"]]
        rows += [_point_line(point, bool(truncation)) for point in convergence.settings(case)]
        text.show_table(rows, case["id"], labels=0)
        print(text.printable(case["message"]), end="\n\n")
    return told
