"""The atlas as Markdown and plots. It holds counts of digits, and none of anyone's data."""

import math
from collections import Counter, defaultdict

from atlas_jobs import Jobs
from matplotlib.figure import Figure

from kerrsp.report import plots, profiles, text
from kerrsp.report.model import versions
from kerrsp.runs import files

BANDS = {"up to 0.9": 0.9, "to 0.99": 0.99, "to 0.999": 0.999, "to 0.9999": 0.9999, "beyond": 1}
#: The column of the quantities that do not depend on a black hole's spin.
WITHOUT_SPIN = "a is no parameter"
#: The picture shows these overtones of (s, l, m) = (∓2, 2, 2), and these variants of a code.
PICTURED, PICTURED_VARIANTS = ("0", "1", "2"), ("", "[Leaver]", "[EOBv2]", "[PhenomT]")
#: Rows without digits that mean that a code gave no number.
NO_ANSWER = ("crashed", "timed out", "wrong")

INTRODUCTION = """# An atlas of public codes and tables

How many digits each public code and data set gets right, under the settings that its own
documentation recommends. Most were made for work that needs far fewer digits than they have.
This page says where each can be used as it is, and is no ranking. [Notes](../README.md#the-atlas)
explain the low figures.

## Which code for which job

The figures are right digits. Many cases are hard on purpose, so the **median** is the better guide
to ordinary use; the **fewest** is the worst that was met. "No answer" counts the cases where a code
raised an error, timed out or gave NaN. Cases outside its stated domain are left out, and a table is
measured up to the digits that it prints. [Terms](../../docs/glossary.md) explains the symbols.

{jobs}

![Right digits of the (2,2,n) modes against spin](modes.png)

The picture shows the worst of n = 0, 1 and 2 ([PDF](modes.pdf)). LAL's Leaver solver and PhenomT
have n = 0 only.

## Each source in detail

Each cell below gives the **median / fewest** right digits, for |a| in that band. A method
marked * is not the recommended one, and is there for comparison.
"""

BY_DEGREE = """# Motohashi's set: ν and the excitation factors

For each l below, every row of every file by H. Motohashi (Zenodo 14380191, CC BY 4.0;
arXiv:2407.15191), with {digits} digits required. The set has l = {degrees}. Each number was first
rounded to {figures} figures, so no cell can show more. The [atlas](README.md) has the (2,2,n)
tables with all their figures, and explains the cells.

One l takes up to an hour and a half of a core. `tox -e atlas -- --motohashi nu-excitation --l 3`
rebuilds the part for l = 3, and without `--l` it rebuilds all.
"""
WHOLE_SET = """# Motohashi's whole set: {part}

Every row of every file by H. Motohashi (Zenodo 14380191, CC BY 4.0; arXiv:2407.15191), with
{digits} digits required. The verdicts on its values: {counts}.

Each cell gives the **median / fewest** right digits, for |a| in that band, as in the
[atlas](README.md). `tox -e atlas -- --motohashi {part}` rebuilds this page; it used {used}.
"""


def used():
    return ", ".join(f"{name} {version}" for name, version in versions().items())


def band(given):
    if "a" not in given or "z" in given:  # Tricomi's a is no spin
        return WITHOUT_SPIN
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
        self.silent, self.verdicts = defaultdict(int), Counter()
        self.jobs = Jobs()
        self.pictures = {x: profiles.Profile(x, "a", True) for x in ("omega", "separation")}

    def add(self, source, cases):
        compared = {case["group"] for case in cases if case["verdict"] == "comparison"}
        for case in cases:
            self.verdicts[case["verdict"]] += 1
            group = case["group"] + " *" * (case["group"] in compared)
            given = case.get("parameters", {})
            is_counted = "value" in case or case["verdict"] in NO_ANSWER
            if is_counted and case["group"] not in compared:
                self.jobs.add(source, case, given)
            if case["digits"] is None or "value" not in case:
                self.silent[source, group] += case["verdict"] in NO_ANSWER
                continue
            self.digits[source][group][band(given)].append(case["digits"])
            self._add_to_picture(source, case, given)

    def _add_to_picture(self, source, case, given):
        quantity = case["quantity"]
        variant = f"[{case['variant']}]" if case["variant"] else ""
        if quantity not in self.pictures or variant not in PICTURED_VARIANTS:
            return
        if (given["l"], given["m"]) == ("2", "2") and given["n"] in PICTURED:
            if quantity == "separation" and source.startswith("lalsuite"):
                variant = "[Leaver]"  # it has no other
            if (a := float(given["a"])) >= 0:
                self.pictures[quantity].add(f"{source} {variant}".strip(), a, case["digits"])

    def table(self, source):
        groups = self.digits[source]
        bands = [x for x in (*BANDS, WITHOUT_SPIN) if any(x in found for found in groups.values())]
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
        scope = "Of Motohashi's set it takes the (2,2,n) tables, with ν and B in some rows" + (
            "."
            if whole
            else ", and of pykerr's those with n ≤ 2; `-- --all` takes more of pykerr's."
        )
        opening = f"`tox -e atlas` rebuilds this page; it used {used()}. {scope}\n"
        self._save(
            folder / "README.md", [INTRODUCTION.format(jobs=self.jobs.table()), opening], "###"
        )

    @property
    def counts(self):
        return ", ".join(f"{count:,} {verdict}" for verdict, count in self.verdicts.most_common())

    def write_whole_set(self, folder, part, digits):
        """The page for one part of all of Motohashi's files."""
        opening = WHOLE_SET.format(part=part, digits=digits, counts=self.counts, used=used())
        self._save(folder / f"motohashi-{part}.md", [opening])

    def write_degree(self, path, l, **about):
        """Put the part for one l into its page, and keep the other parts."""
        parts = path.read_text(encoding="utf-8").split("\n## ")[1:] if path.exists() else []
        parts = [part for part in parts if not part.startswith(f"l = {l}\n")]
        (source,) = self.digits
        parts.append(
            f"l = {l}\n\nVerdicts: {self.counts}. It used {used()}.\n\n{self.table(source)}\n"
        )
        with files.atomic(path) as stream:
            stream.write("\n## ".join([BY_DEGREE.format(**about), *sorted(parts)]))

    def _save(self, path, opening, level="##"):
        tables = [f"{level} {source}\n\n{self.table(source)}\n" for source in self.digits]
        with files.atomic(path) as stream:
            stream.write("\n".join([*opening, *tables]))
