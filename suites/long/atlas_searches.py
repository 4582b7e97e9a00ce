"""The atlas's tables of codes: what a search of each one's domain found."""

import math
from collections import defaultdict

from kerrsp.report.text import markdown_table, markdown_text

#: Each job, by how the names of its quantities begin.
JOBS = {
    "frequency ω": ("omega",),
    "A of a mode": ("separation",),
    "angular eigenvalue": ("spheroidal_eigenvalue",),
    "harmonics": ("spheroidal_harmonic",),
    "mixing": ("mixing",),
    "radial solutions": ("radial_",),
    "ν": ("nu",),
    "orbits": ("orbit_", "mino_", "separatrix"),
    "fluxes and their amplitudes": ("flux_", "angular_flux", "carter_flux", "source_amplitude"),
    "a scalar's bound states": ("bound_state", "growth_rate"),
    "Tricomi's U": ("tricomi_u",),
}
#: Variants that repeat some cases of another, to hold it to a claim.
REPEATS = "EOBv2-first-"
#: The low percentile.
LOW = 0.05
HEADER = """\
| job | code | drawn | median | 5% | worst | its command | no answer | such as |
|---|---|---|---|---|---|---|---|---|"""


def command(source, case):
    """The command that repeats a case, as code in Markdown."""
    words = " ".join(f"{name}={value}" for name, value in case["parameters"].items())
    return f"`kerrsp audit {source.split()[0]} --case '{case['quantity']} {words}'`"


class Searches:
    def __init__(self):
        self.cases = {job: defaultdict(list) for job in JOBS}
        self.ranges = defaultdict(list)

    def add(self, source, report):
        """Count a search's judged cases. That leaves out comparisons and ill-conditioned ones."""
        for case in report["cases"]:
            variant = case.get("variant", "")
            if case["ok"] is not None and not variant.startswith(REPEATS):
                (job,) = (job for job, stems in JOBS.items() if case["quantity"].startswith(stems))
                self.cases[job][f"{source} [{variant}]" if variant else source].append(case)
        self.ranges[source] += [note for note in report["notes"] if ": from " in note]
        self.ranges[source] += [note for note in report["notes"] if note.startswith("Stopped")]

    def _row(self, job, source):
        cases = self.cases[job][source]
        answered = [case for case in cases if "value" in case]
        silent = [case for case in cases if "value" not in case]
        drawn = [case for case in cases if case.get("found") == "drawn"]
        digits = sorted(case["digits"] for case in drawn if "value" in case)
        median, low = (math.floor(digits[int(share * (len(digits) - 1))]) for share in (0.5, LOW))
        # Of cases with as few whole digits, the shortest to type.
        worst = min(answered, key=lambda case: (math.floor(case["digits"]), len(case["id"])))
        figures = len(drawn), median, low, math.floor(worst["digits"]), command(source, worst)
        unanswered = len(drawn) - len(digits)
        example = command(source, min(silent, key=lambda case: len(case["id"]))) if silent else ""
        return [job, markdown_text(source), *figures, unanswered if silent else "", example]

    def table(self):
        lines = [HEADER]
        for job, sources in self.cases.items():
            rows = sorted((self._row(job, source) for source in sources), key=lambda row: -row[3])
            lines += [f"| {' | '.join(map(str, row))} |" for row in rows]
        return "\n".join(lines)

    def domains(self):
        rows = [[source, note] for source, notes in self.ranges.items() for note in notes]
        return markdown_table([["code", "cases, and their ranges"], *rows])
