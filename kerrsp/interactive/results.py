"""The report that `check` and `study` return."""

import os
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..errors import require
from ..naming import exported
from ..report import model, page, points, text
from ..runs import outputs


def _as_number(spelt: str) -> object:
    """Convert an exact parameter to an int, a float or a complex number, if it is a number."""
    with suppress(ValueError):
        fraction = Fraction(spelt)
        return int(fraction) if fraction.denominator == 1 else float(fraction)
    with suppress(ValueError):
        return complex(spelt.replace("i", "j"))
    return spelt


@exported
class Results:
    """The outcome of `check` or `study`. It is true only if it passed.

    It prints as the command does, and shows itself in Jupyter as a page with its plots.
    """

    def __init__(self, report: model.Report) -> None:
        #: A dict for each case, as in the JSON report.
        self.cases: list[Any] = list(report.rows())
        self._report = replace(report, rows=self.cases.__iter__)

    @property
    def passed(self) -> bool:
        """Tell whether the command would have exited with 0."""
        return self._report.passed

    @property
    def result(self) -> str:
        """Give the verdict on the whole run: PASS, MEASURED, SAVED, INCOMPLETE or FAIL."""
        return self._report.result

    def __bool__(self) -> bool:
        return self.passed

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the files that `--out` does: HTML, JSON, JUnit, Markdown, CSV and the plots."""
        outputs.check_report(Path(folder), is_study=self._report.kind == "converge")
        page.write_all(self._report, Path(folder))

    def to_pandas(self) -> Any:
        """Make a DataFrame of the cases, with a column of numbers for each parameter."""
        require("to_pandas", "pandas")
        import pandas

        rows = []
        for case in self.cases:
            given = {name: _as_number(x) for name, x in case.get("parameters", {}).items()}
            outcome = {key: x for key, x in case.items() if key != "parameters"}
            rows.append(given | outcome)
        return pandas.DataFrame(rows)

    def __repr__(self) -> str:
        if self._report.kind == "converge":
            return text.as_text(self._report, first=points.show)
        return text.as_text(self._report)

    def _repr_html_(self) -> str:
        return page.html([self._report], is_whole=False)

    def __reduce__(self) -> Any:
        raise TypeError("to store results, use their method save, or their list of cases")
