"""`kerrsp table`, grids in `eval`, and plots against a parameter."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

import kerrsp
from kerrsp.report import convergence, model, plots, profiles
from kerrsp.report.model import Report
from kerrsp.runs import runner

MODE = "s=-2 l=2 m=2 n=0"


def rows_of(text):
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def test_columns_values_and_provenance(cli):
    result = cli(f"table omega {MODE} a=0..0.5:0.01 --digits 20 --workers 1")
    rows = rows_of(result.out)
    assert list(rows[0]) == ["s", "l", "m", "n", "a", "omega_re", "omega_im"] and len(rows) == 51
    right = kerrsp.omega(s=-2, l=2, m=2, n=0, a="0.37", digits=20)
    assert (rows[37]["a"], rows[37]["omega_re"], rows[37]["omega_im"]) == (
        "0.37",
        right.re,
        right.im,
    )
    for words in (f"kerrsp {kerrsp.__version__}", "M = 1", "evidence: omega converged"):
        assert words in result.out
    assert "omega enclosed" in cli(f"table omega {MODE} a=0.1,0.2 --digits 8 --prove").out


@pytest.mark.parametrize("name", ["t.csv", "t.jsonl", "t.tex", "t.h5"])
@pytest.mark.parametrize(
    "what",
    [
        "omega separation nu s=-2 l=2 m=2 n=0,8 a=-0.3,0.2",
        "radial_in,amplification s=-2 l=2 m=2 a=0.5 omega=1e-7,0.3 r=3,1e9",
    ],
    ids=["modes", "waves"],
)
def test_output_passes_an_audit(cli, in_process, no_pages, name, what):
    assert cli(f"table {what} --digits 20 --out {name} --workers 1").status == 0
    result = cli(f"audit {name} --out out --workers 1")
    assert result.status == 0 and not result.report["notes"], result.out + result.err
    assert all(case["digits"] >= 20 for case in result.cases) and len(result.cases) >= 8


def test_a_matrix_takes_a_row_for_each_entry(cli, write):
    rows = rows_of(cli(f"table heun_gram {MODE} a=0.7 p=1 --digits 5").out)
    assert [row["entry"] for row in rows] == ["0 0", "0 1", "1 0", "1 1"]
    assert [float(row["heun_gram_re"]) for row in rows] == [1, 0, 0, 1]
    write("t.csv", "p,entry,heun_gram\n1,0 1,0\n1,1 0,0.123456\n1,1 2,0\n1,1,0\n")
    cases = cli(f"audit t.csv {MODE} a=0.7 --out out --workers 1").cases
    assert [case["verdict"] for case in cases] == ["pass", "wrong", "no reference", "no reference"]


def test_a_value_that_fails_is_left_empty_and_named(cli):
    result = cli("table omega s=-2 l=2 m=0,3 n=9 a=0.1,0.9 --digits 8")
    assert result.status == 1 and "imaginary axis" in result.err and "name no case" in result.err
    assert [bool(row["omega_re"]) for row in rows_of(result.out)] == [True, False]


def test_it_resumes(cli, monkeypatch, tmp_path):
    command, done = "table tricomi_u a=1 b=2 z=1..4 --digits 8 --out t.csv", []

    def two_then_stop(self, function, tasks):
        for task in tasks:
            if len(done) == 2:
                raise KeyboardInterrupt
            done.append(task)
            yield task, (True, function(task[1]))

    with monkeypatch.context() as patch:
        patch.setattr(runner._LocalWorkers, "__call__", two_then_stop)
        assert cli(command).status == 130 and not (tmp_path / "t.csv").exists()
    assert "other settings" in cli(command.replace("8", "9")).err
    assert "resuming: 2 of 4" in cli(command).err
    values = [float(row["tricomi_u_re"]) for row in rows_of((tmp_path / "t.csv").read_text())]
    assert values == pytest.approx([1, 1 / 2, 1 / 3, 1 / 4])
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]


def test_a_lost_block_stops_the_run(cli, monkeypatch, tmp_path):
    command = "table tricomi_u a=1 b=2 z=1..4 --digits 8 --out t.csv"

    def lose_the_second(self, function, tasks):
        for task in tasks:
            yield task, (False, runner.LOST) if task[0] == 1 else (True, function(task[1]))

    with monkeypatch.context() as patch:
        patch.setattr(runner._LocalWorkers, "__call__", lose_the_second)
        done = cli(command)
    assert (done.status, "died" in done.err, (tmp_path / "t.csv").exists()) == (1, True, False)
    assert "4 rows" in cli(command).err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{MODE} a=0.5", "name a quantity"),
        (f"omega {MODE}", "needs a"),
        (f"omega {MODE} a=0..2:0.5", "a must be"),
        (f"omega {MODE} a=0.5 r=3", "no parameter"),
        (f"omega {MODE} a=0.5 --out t.doc", "must end in"),
        (f"omega critical_spin {MODE} a=0.5", "of its own"),
        (f"omega {MODE} a=0.5 --method leaver --prove", "no proof"),
    ],
)
def test_bad_input(cli, words, cause):
    result = cli(f"table {words}")
    assert result.status == 2 and cause in result.err


def test_eval_takes_grids(cli):
    assert cli("eval tricomi_u a=1 b=2 z=2,4 --digits 2").out == "z=2 0.500\nz=4 0.250\n"
    lines = cli(f"eval omega {MODE} a=0..0.3:0.01 --digits 8 --json").out.splitlines()
    assert [json.loads(line)["parameters"]["a"] for line in lines][::15] == ["0", "0.15", "0.3"]


def test_reports_plot_digits_against_what_varies(cli, write, tmp_path):
    write(
        "=mine.py",
        "VARIANTS = ['$\\\\x', 'b']\ndef tricomi_u(a, b, z, variant):\n    return 1 / z + 1e-12\n",
    )
    cli("audit ./=mine.py a=1 b=2 z=1..5 --out out --workers 1")
    (profile,) = profiles.gather([model.load(tmp_path / "out/report.json")])
    assert profile.parameter == "z" and list(profile.series) == ["$\\x", "b"]
    assert profile.series["b"][5] == pytest.approx(11.3, abs=0.11)
    assert (tmp_path / "out/plots/tricomi_u-against-z.pdf").read_bytes().startswith(b"%PDF")
    rows = list(csv.DictReader((tmp_path / "out/cases.csv").open(encoding="utf-8")))
    assert len(rows) == 10 and rows[-1]["z"] == "5"


def test_each_mode_has_a_line_with_its_failures(cli, in_process):
    cli("table omega s=-2 l=2 m=1,2 n=0..2 a=0.1,0.2,0.3 --digits 8 --out t.csv")
    rows = Path("t.csv").read_text().splitlines()
    Path("t.csv").write_text("\n".join([*rows[:-1], "-2,2,2,2,0.3,0.36000000,-0.46000000"]))
    assert cli("audit t.csv --out out").status == 1
    (profile,) = profiles.gather([model.load(Path("out/report.json"))])
    assert list(profile.series) == [f"m={m} n={n}" for m in (1, 2) for n in range(3)]
    assert (profile.parameter, profile.shared) == ("a", "s=-2 l=2")
    assert [*profile.failures] == ["m=2 n=2"] and len(profile.required) == 3
    names = [line.get_label() for line in plots.of_profile(profile).axes[0].lines]
    assert names[-2:] == ["required", "failed"] and len(names) == 8


@pytest.mark.parametrize("span", [(1e-4, 9e-4), (1.1e-5, 2.2e-5), (1e-6, 100), (3e-5, 1.2e-3)])
def test_time_labels_do_not_overlap(span):
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    points = [
        {"digits": 9, "seconds": t, "precision": 9 + k, "truncation": None}
        for k, t in enumerate(span)
    ]
    rows = [{"quantity": "omega", "parameters": {}, "variant": "leaver", "points": points}]
    *_, (_, _, figure) = convergence.figures([Report("converge", "", "", {}, lambda: rows)])
    FigureCanvasAgg(figure).draw()
    low, high = figure.axes[0].get_xlim()
    shown = [x for x in figure.axes[0].get_xticklabels() if low <= x.get_position()[0] <= high]
    boxes = [label.get_window_extent() for label in shown]
    assert len(boxes) >= 2 and all(a.x1 < b.x0 for a, b in zip(boxes, boxes[1:], strict=False))


@pytest.mark.parametrize("file", ["t.dat", "t.npz"])
def test_a_numeric_table_marks_what_is_missing_and_comes_back(cli, in_process, file):
    words = "in_incidence amplification s=-2 l=2 m=2 a=1/3 omega=0.5,0.5-0.1i"
    assert cli(f"table {words} --digits 20 --out {file}").status == 1
    table = numpy.load(file) if file == "t.npz" else numpy.genfromtxt(file, names=True)
    assert list(table["omega_im"]) == [0, -0.1] and list(table["a"]) == [1 / 3, 1 / 3]
    assert list(numpy.isnan(table["amplification_re"])) == [False, True]
    assert "(3 pass, 1 unsupported)" in cli(f"audit {file}").out


def test_an_npz_claims_no_more_than_doubles_hold(cli, in_process):
    done = cli("table tricomi_u a=1 b=2 z=3 --out t.npz")
    assert "15 digits" in done.err and json.loads(str(numpy.load("t.npz")["about"]))["digits"] == 15
    done = cli("table tricomi_u a=400 b=2 z=3 --digits 10 --out tiny.npz")
    assert done.status == 2 and "outside the range of doubles" in done.err
    assert not Path("tiny.npz").exists()


def test_standard_output_is_not_replaced_when_it_is_a_file(tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    words = "-m kerrsp table tricomi_u a=1 b=2 z=4 --format csv --out /dev/stdout".split()  # noqa: SIM905
    with log.open("a") as stream:
        subprocess.run([sys.executable, *words], stdout=stream, check=True)
    assert log.read_text().startswith("before\n# kerrsp-table")
