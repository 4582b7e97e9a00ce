"""The atlas as Markdown and plots. It holds counts of digits, and none of anyone's data."""

import math
from collections import Counter, defaultdict

from matplotlib.figure import Figure

from kerrsp.converge import race_report
from kerrsp.report import plots, profiles, text
from kerrsp.report.model import versions
from kerrsp.runs import files

BANDS = {"up to 0.9": 0.9, "to 0.99": 0.99, "to 0.999": 0.999, "to 0.9999": 0.9999, "beyond": 1}
#: The picture shows these overtones of (s, l, m) = (∓2, 2, 2), and these variants of a code.
PICTURED, PICTURED_VARIANTS = ("0", "1", "2"), ("", "[Leaver]", "[EOBv2]", "[PhenomT]")

INTRODUCTION = """# An atlas of public codes and tables

How many digits each public code and data set gets right, under the settings that its own
documentation recommends. Most were made for work that needs far fewer digits than they have.
This page says where each can be used as it is, and is no ranking. [Notes](../README.md#the-atlas)
explain the low figures, and [Terms](../../docs/glossary.md) the symbols.

## Which code for which job

The figures are right digits, from a [search](../../docs/search.md) of each code's stated domain
with the seed {seed}. Most drawn cases lie at or beside a hard place, such as a → 1. The **median**
and the lowest **5%** are of those that got a number. The **worst** also counts the cases to which
the search climbed, and the standard ones. "No answer" counts the drawn cases that raised an error,
timed out or gave NaN. A case whose error is [no fault of the code](../../docs/search.md#fairness)
is left out.

{codes}

## Error against time

![Error against time, for four jobs](race.png)

Each point is one code at one setting, on the same {cases} ordinary cases ([PDF](race.pdf)). It
shows the median error, with a whisker up to the worst, against the median time of a warm call for
one value. Arrays are faster, for kerrsp and for some others: see the
[benchmarks](../benchmarks.md).
[`kerrsp race`](../../docs/converge.md#error-against-time) puts your own code on such a diagram.

{races}

## Data sets

![Right digits of the (2,2,n) modes against spin](modes.png)

The picture shows the worst of n = 0, 1 and 2 ([PDF](modes.pdf)). LAL's Leaver solver and PhenomT
have n = 0 only.

Each cell below gives the **median / fewest** right digits, for |a| in that band. A table is
measured up to the digits that it prints. {scope}

{tables}
## What was searched

{domains}

`tox -e atlas` rebuilds this page; it used {used}.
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
    return next(name for name, top in BANDS.items() if abs(float(given["a"])) <= top)


def cell(digits):
    ordered = sorted(digits)
    return (
        f"{math.floor(ordered[(len(ordered) - 1) // 2])} / {math.floor(ordered[0])}"
        if ordered
        else ""
    )


def race_section(race):
    heading = f"### {race.title.capitalize()}"
    notes = [f"{text.markdown_text(note.partition(':')[0])}." for note in race.notes]
    return "\n\n".join([heading, text.markdown_table(race_report.table(race)), *notes])


class Survey:
    def __init__(self):
        self.digits = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
        self.verdicts = Counter()
        self.pictures = {x: profiles.Profile(x, "a", True) for x in ("omega", "separation")}

    def add(self, source, cases):
        """Count the rows of a data set."""
        for case in cases:
            self.verdicts[case["verdict"]] += 1
            if "value" in case:
                self.digits[source][case["group"]][band(case["parameters"])].append(case["digits"])
        self.picture_only(source, cases)

    def picture_only(self, source, cases):
        for case in cases:
            if "value" in case:
                self._add_to_picture(source, case, case["parameters"])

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
        bands = [x for x in BANDS if any(x in found for found in groups.values())]
        rows = [["quantity", "values", *bands]]
        for group, found in groups.items():
            cells = [cell(found.get(x, [])) for x in bands]
            rows.append([group, sum(map(len, found.values())), *cells])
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

    def write(self, folder, whole, searches, races, seed):
        for suffix in ("png", "pdf"):
            plots.save(self.picture(), folder / f"modes.{suffix}")
            race_report.draw(races, folder / f"race.{suffix}")
        scope = "Of Motohashi's set these are the (2,2,n) tables, with ν and B in some rows"
        if not whole:
            scope += ", and of pykerr's those with n ≤ 2; `tox -e atlas -- --all` takes more"
        page = INTRODUCTION.format(
            seed=seed,
            codes=searches.table(),
            cases=len(races[0].cases) - 1,
            races="\n\n".join(map(race_section, races)),
            scope=f"{scope}.",
            tables="\n".join(self._tables("###")),
            domains=searches.domains(),
            used=used(),
        )
        with files.atomic(folder / "README.md") as stream:
            stream.write(page)

    @property
    def counts(self):
        return ", ".join(f"{count:,} {verdict}" for verdict, count in self.verdicts.most_common())

    def write_whole_set(self, folder, part, digits):
        """The page for one part of all of Motohashi's files."""
        opening = WHOLE_SET.format(part=part, digits=digits, counts=self.counts, used=used())
        with files.atomic(folder / f"motohashi-{part}.md") as stream:
            stream.write("\n".join([opening, *self._tables("##")]))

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

    def _tables(self, level):
        return [f"{level} {source}\n\n{self.table(source)}\n" for source in self.digits]
