"""A study hides no failure, draws all its curves, and reads a user's table."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from kerrsp.report import convergence, model

pytestmark = pytest.mark.usefixtures("in_process")
INPUTS = Path(__file__).parents[1] / "inputs"
MODE = "s=-2 l=2 m=2 n=0 a=0.7"
RIGHT = 0.532600243551018 - 0.08079287315500766j
SOLVER = f"""
import time
TRUNCATION, VARIANTS = "terms kept", ["slow", "fast"]

def omega(s, l, m, n, a, truncation, variant):
    if truncation == 20:
        {{}}
    return {RIGHT} * (1 + 10 ** (-truncation / (3 if variant == "fast" else 4)))
"""


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize(
    ("fault", "verdict", "words"),
    [
        ("raise RuntimeError('it diverged')", "crashed", "it diverged"),
        ("return float('nan')", "wrong", "NaN"),
        ("time.sleep(60)", "timed out", "no answer"),
        ("raise NotImplementedError('too even')", "pass", "declines 1 of 9"),
    ],
)
def test_a_gap_is_named_and_stays_out_of_the_fit(cli, write, no_pages, fault, verdict, words):
    write("mine.py", SOLVER.format(fault))
    study = f"converge omega {MODE} --adapter mine.py --truncation 8..40:4 --method slow"
    done = cli(f"{study} --timeout 1.5 --out o")
    (case,) = done.cases
    assert (done.status, case["verdict"]) == (verdict != "pass", verdict) and words in done.out
    assert [gap["truncation"] for gap in case["gaps"]] == [20] and len(case["points"]) == 8
    assert case["rate"] == pytest.approx({"factor": 0.25, "power": 1}, rel=0.12)


def test_a_crash_that_an_earlier_release_saved_is_computed_again(cli, no_pages):
    shutil.copy(INPUTS / "crashing.py", ".")
    study = f"converge omega {MODE} --adapter crashing.py --truncation 8..40:4 --out o"
    assert cli(study).status == 1
    head, line = Path("o/run.jsonl").read_text().splitlines()
    case = json.loads(line)[1] | {"kerrsp": "0.3.0", "verdict": "pass", "ok": True}
    case["points"] += [case.pop("gaps")[0] | {"digits": 0.0, "seconds": None}]
    Path("o/run.jsonl").write_text(f"{head}\n{json.dumps([0, case])}\n")
    done = cli(study)
    assert done.status == 1 and "the solver diverged" in done.out and "is kept as" in done.err


def test_all_curves_are_drawn_together(cli, write):
    write("mine.py", SOLVER.format("raise RuntimeError"))
    done = cli(f"converge omega {MODE} --adapter mine.py --truncation 8..40:4 --target 9 --out o")
    points = rows("o/points.csv")
    assert len(points) == 18 and {x["method"] for x in points} == {"mine.py slow", "mine.py fast"}
    assert [x["digits"] for x in points if x["verdict"] == "crashed"] == ["", ""]
    figures = {axis: x for _, axis, x in convergence.figures([model.load(Path("o/report.json"))])}
    (axes,) = figures["truncation"].axes
    labels = [x.strip() for x in axes.get_legend_handles_labels()[1]]
    assert labels == ["mine.py slow", "mine.py fast", "failed", "target: 9 digits"]
    assert axes.get_xlabel().strip() == "terms kept" and MODE in axes.get_title()
    assert Path("o/plots/omega-against-truncation.pdf").exists()
    assert "--method fast" in done.cases[1]["reproduce"]
    assert (
        "did you mean fast"
        in cli(f"converge omega {MODE} --adapter mine.py --truncation 8 --method fas").err
    )


def table(heading, sizes=range(8, 44, 4), rate=4, more=""):
    values = (RIGHT * (1 + 10 ** (-size / rate)) for size in sizes)
    lines = (f"{n},{w.real!r},{w.imag!r}{more}\n" for n, w in zip(sizes, values, strict=True))
    return "".join([heading and f"{heading}\n", *lines])


@pytest.mark.parametrize(
    ("heading", "options"),
    [
        ("N,omega_re,omega_im", ""),
        ("depth,omega_re,omega_im", ""),
        ("cut,omega_re,omega_im", "--truncation cut"),
        ("", "--columns truncation,omega_re,omega_im"),
    ],
)
def test_a_table_is_studied(cli, write, no_pages, heading, options):
    write("t.csv", table(heading))
    (case,) = cli(f"converge t.csv {MODE} {options} --target 6 --out o").cases
    assert case["verdict"] == "pass" and case["measured_setting"]["truncation"] in (24, 28)
    assert case["rate"] == pytest.approx({"factor": 0.25, "power": 1}, rel=0.12)
    assert case["truncation"] == (heading or "truncation").split(",")[0]


def test_a_table_hides_nothing(cli, write):
    head = "N,omega_re,omega_im,method"
    write("t.csv", table(head, more=",A") + table("", rate=3, more=",B") + "48,nan,nan,B\n")
    done = cli(f"converge t.csv {MODE} --out o")
    assert [x["verdict"] for x in done.cases] == ["pass", "wrong"] and "line 20" in done.out
    assert len(rows("o/points.csv")) == 19
    assert cli(f"converge t.csv {MODE} --method A").status == 0
    assert "lines 2 and 11 both" in cli(f"converge t.csv {MODE} --columns skip=method").err
    assert "no reference" in cli(f"converge t.csv {MODE} mu=0.1").out
    write("t.csv", table("cut,omega_re,omega_im"))
    assert "--truncation HEADING" in cli(f"converge t.csv {MODE}").err
    write("t.csv", "N,omega_re\n" + "".join(f"{n},0.53261024355\n" for n in (10, 20, 40)))
    assert "1 plateau" in cli(f"converge t.csv {MODE}").out
    for precisions, cell, verdict in (("16", "1024355", "plateau"), ("30 60", "0024355", "pass")):
        lines = (f"{n},{p},0.5326{cell}\n" for n in (10, 20, 40) for p in precisions.split())
        write("t.csv", "N,precision,omega_re\n" + "".join(lines))
        assert f"1 {verdict}" in cli(f"converge t.csv {MODE}").out


def test_an_empty_cell_leaves_a_study_incomplete(cli, write, no_pages):
    write("t.csv", table("N,omega_re,omega_im") + "48,,\n")
    done = cli(f"converge t.csv {MODE}")
    assert done.status == 1 and "INCOMPLETE" in done.out and "--allow empty" in done.out
    assert cli(f"converge t.csv {MODE} --allow empty").status == 0
