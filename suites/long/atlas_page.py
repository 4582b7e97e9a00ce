"""The atlas as Markdown and plots. It holds counts of digits, and none of anyone's data."""

import math
from collections import defaultdict

from matplotlib.figure import Figure

from kerrsp.report import plots, profiles, text
from kerrsp.report.model import versions
from kerrsp.runs import files

BANDS = {"up to 0.9": 0.9, "to 0.99": 0.99, "to 0.999": 0.999, "to 0.9999": 0.9999, "beyond": 1}
NO_SPIN = "no spin"
#: The picture shows these overtones of (s, l, m) = (∓2, 2, 2).
PICTURED = ("0", "1", "2")
#: Rows without digits that mean that a code gave no number.
NO_ANSWER = ("crashed", "timed out", "wrong")

INTRODUCTION = """# An atlas of public codes and tables

How many digits each public code and data set gets right, under the settings that its own
documentation recommends. Most were made for work that needs far fewer digits than they have.
This page says where each can be used as it is, and is no ranking. [Notes](../README.md#the-atlas)
explain the low figures.

![Right digits of the (2,2,n) modes against spin](modes.png)

The picture shows the worst of n = 0, 1 and 2 ([PDF](modes.pdf)). A table is measured up to the
digits that it prints.

Each cell below gives the **median / fewest** right digits, for |a| in that band. "No answer"
counts the cases where a code raised an error, timed out or gave NaN; cases outside its stated
domain are left out. A method marked * is not the recommended one, and is there for comparison.
"""


def band(given):
    if "a" not in given or "m" not in given:
        return NO_SPIN
    return next(name for name, top in BANDS.items() if abs(float(given["a"])) <= top)


def cell(digits):
    ordered = sorted(digits)
    return (
        f"{math.floor(ordered[(len(ordered) - 1) // 2])} / {math.floor(ordered[0])}"
        if ordered
        else ""
    )


class Survey:
    def __init__(self):
        self.digits = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
        self.silent = defaultdict(int)
        self.pictures = {x: profiles.Profile(x, "a", True) for x in ("omega", "separation")}

    def add(self, source, report):
        compared = {case["group"] for case in report.rows() if case["verdict"] == "comparison"}
        for case in report.rows():
            group, given = (
                case["group"] + " *" * (case["group"] in compared),
                profiles.parameters_of(case),
            )
            if case["digits"] is None or "value" not in case:
                self.silent[source, group] += case["verdict"] in NO_ANSWER
                continue
            self.digits[source][group][band(given)].append(case["digits"])
            is_pictured = (given.get("l"), given.get("m")) == ("2", "2") and given.get(
                "n"
            ) in PICTURED
            if group in self.pictures and is_pictured and float(given["a"]) >= 0:
                self.pictures[group].add(source, float(given["a"]), case["digits"])

    def table(self, source):
        groups = self.digits[source]
        bands = [x for x in (*BANDS, NO_SPIN) if any(x in found for found in groups.values())]
        rows = [["quantity", "values", *bands, "no answer"]]
        for group, found in groups.items():
            cells = [cell(found.get(x, [])) for x in bands]
            rows.append(
                [group, sum(map(len, found.values())), *cells, self.silent[source, group] or ""]
            )
        return text.markdown_table(rows)

    def picture(self):
        figure = Figure(figsize=(9.6, 4.4), layout="constrained")
        order = list(self.pictures["omega"].series)
        titles = "frequency ω", "separation constant A"
        for axes, profile, title in zip(
            figure.subplots(1, 2), self.pictures.values(), titles, strict=True
        ):
            profile.series = {source: profile.series.get(source, {}) for source in order}
            plots.draw(profile, axes)
            axes.set(title=title, ylim=(0, 43))
        handles = figure.axes[0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
        return figure

    def write(self, folder, whole):
        for name in ("modes.png", "modes.pdf"):
            plots.save(self.picture(), folder / name)
        used = ", ".join(f"{name} {version}" for name, version in versions().items())
        scope = (
            "Motohashi's set is audited whole."
            if whole
            else "Of the data sets it takes the (2,2,n) tables; `tox -e atlas -- --all` takes more."
        )
        parts = [INTRODUCTION, f"`tox -e atlas` rebuilds this page; it used {used}. {scope}\n"]
        parts += [f"## {source}\n\n{self.table(source)}\n" for source in self.digits]
        with files.atomic(folder / "README.md") as stream:
            stream.write("\n".join(parts))
