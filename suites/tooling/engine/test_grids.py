"""Every point of a grid ends as a value or as a reason, in every command."""

import json
from pathlib import Path

import pytest

import kerrsp
from kerrsp.engine.grid import Grid
from kerrsp.numbers.grids import expand
from kerrsp.quantities import catalogue

pytestmark = pytest.mark.usefixtures("in_process")
WAVE = "s=-2 l=2 m=2 a=0.7"


def body(text):
    return [line.split(",") for line in text.splitlines() if not line.startswith("#")][1:]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1,2", [1, 2]),
        ("-2..0", [-2, -1, 0]),
        ("2.5..4.5", [2.5, 3.5, 4.5]),
        ("0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("16..128:x2,7", [16, 32, 64, 128, 7]),
        ("3..1", [3, 2, 1]),
        ("0.3..0.1:0.1", [0.3, 0.2, 0.1]),
        ("0.3..0.05:-0.1", [0.3, 0.2, 0.1]),
        ("8..2:x0.5", [8, 4, 2]),
        ("8..2:x2", [8, 4, 2]),
        ("-1..-100:x10", [-1, -10, -100]),
        ("1e-200..1e200:x1e100", [1e-200, 1e-100, 1, 1e100, 1e200]),
    ],
)
def test_ranges(text, values):
    assert [float(x) for x in expand("x", text)] == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0..0.9", "needs a step"),
        ("1..2:0", "never leads"),
        ("1..2:-1", "never leads"),
        ("1..8:x0.5", "never leads"),
        ("0..8:x2", "not be 0"),
        ("0..1:1e-200", "more than"),
        ("1e-300..1e300:1e-300", "more than"),
        ("1..2:x1.0000000000000000001", "more than"),
        ("1i..2i", "real"),
    ],
)
def test_bad_ranges(text, cause):
    with pytest.raises(kerrsp.InputError, match=f"range .*{cause}"):
        expand("x", text)


def test_eval_names_each_point_without_a_value(cli):
    done = cli(f"eval radial_in {WAVE} omega=0.5 r=1.5,1.6,3,3 --digits 5")
    assert (done.status, done.out.split()[0], done.out.count("\n")) == (0, "r=3", 1)
    for words in ("r=1.5: outside the domain", "r=1.6: outside", "3 points", "1 repeated"):
        assert words in done.err
    done = cli("eval omega s=-2 l=2 m=0,3 n=9 a=0.9,0.1 --digits 5")
    assert (done.status, done.out.split()[:2]) == (1, ["m=0", "a=0.1"])
    assert "4 points: 1 failed, 1 converged, 2 no such case" in done.err
    assert cli(f"eval radial_in {WAVE} omega=0.5 r=1.5,1.6").status == 2


def test_a_table_keeps_the_value_that_one_quantity_has(cli):
    done = cli(f"table in_incidence amplification {WAVE} omega=0.5,0.5-0.1i --digits 5")
    assert [[bool(x) for x in row[5::2]] for row in body(done.out)] == [[True, True], [True, False]]
    assert done.status == 1 and "needs a real omega" in done.err


def test_the_counts_of_a_table_add_up(cli):
    done = cli("table omega s=-2 l=2 m=2,3 n=8 a=0.5 --digits 5 --format jsonl")
    head, *rows = map(json.loads, done.out.splitlines())
    assert (head["rows"], head["skipped"], [row["branch"] for row in rows]) == (2, 1, [0, 1])
    assert done.status == 0 and "m=3 n=8 a=0.5: no such case" in done.err
    assert "the list is empty" in cli("table critical_spin s=-2 l=2 m=-2 n=0").err


def test_a_study_goes_on_past_a_point_that_is_no_case(cli):
    done = cli(f"converge amplification {WAVE} omega=0,0.5 --precision 20,40 --out out")
    assert [case["verdict"] for case in done.cases] == ["outside the domain", "pass"]
    done = cli("converge omega s=-2 l=2 m=2 n=8 a=0.5 --precision 30,40 --out pair")
    assert ["branch=1" in case["id"] for case in done.cases] == [False, True]


def test_an_audit_reports_the_points_that_are_no_case(cli, write):
    write("mine.py", "import kerrsp\ndef radial_in(**x): return kerrsp.radial_in(**x, digits=12)")
    done = cli("audit mine.py s=-2 l=2 m=2,3 a=0.7 omega=0.5 r=1.5,3 --out out")
    assert done.report["verdicts"] == {"pass": 1, "outside the domain": 1, "no such case": 2}
    assert cli("audit mine.py s=-2 l=2 m=2,3 a=0.7 omega=0.5 r=3 --strict").status == 0
    assert cli("audit mine.py s=-2 l=2 m=2 a=0.7 omega=0.5 r=1.5,3 --strict").status == 1


@pytest.mark.parametrize(
    ("name", "other", "plain"),
    [
        ("spheroidal_harmonic s=-2 l=2 m=2 c=1", "theta=0", "u=1"),
        ("spheroidal_harmonic s=-2 l=2 m=2 c=1", "x=0.5", "u=0.5"),
        ("spheroidal_eigenvalue s=-2 l=2 m=2", "a=0.5 omega=0.5-1i", "c=0.25-0.5i"),
        ("mixing s=-2 l=2 m=2 j=3", "gamma=0.5", "c=0.5"),
        ("flux_infinity l=2 m=2 a=0", "p=10.5", "r=10.5"),
        ("tricomi_u a=1 b=2.5", "x=3", "z=3"),
    ],
)
def test_every_command_takes_what_an_audit_takes(cli, name, other, plain):
    assert cli(f"eval {name} {other} --digits 9").out == cli(f"eval {name} {plain} --digits 9").out
    assert cli(f"table {name} {other} --digits 9 --out t.jsonl").status == 0
    assert cli("audit t.jsonl").status == 0
    assert cli(f"converge {name} {other} --precision 20,40").status == 0
    assert cli(f"eval {name} {other} {plain}").status == 2


def test_an_angle_is_not_rounded_to_a_cosine():
    """At c = 0 this harmonic is √(3/2) cos θ, and θ is within 1e-40 of π/2."""
    theta = "1.5707963267948966192313216916397514420985"
    for method in ("jacobi", "spherical"):
        value = kerrsp.spheroidal_harmonic(0, 1, 0, 0, theta=theta, digits=8, method=method)
        assert float(value) == pytest.approx(1.5**0.5 * 8.4699687552910e-41, rel=1e-8)


def test_out_keeps_a_link_and_names_a_full_disk(cli, tmp_path):
    command = "table tricomi_u a=1 b=2 z=2 --digits 3 --format csv --out"
    (tmp_path / "real.csv").touch(0o600)
    Path("link.csv").symlink_to("real.csv")
    assert cli(command, "link.csv").status == 0 and Path("link.csv").is_symlink()
    assert body(Path("real.csv").read_text()) and Path("real.csv").stat().st_mode & 0o777 == 0o600
    if Path("/dev/full").is_char_device():
        done = cli(command, "/dev/full")
        assert (done.status, done.err) == (
            2,
            "kerrsp: cannot write /dev/full: No space left on device\n",
        )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("omega s=-2 l=2 m=2 n=0 a=0..0.9:10", "a step, and not a count"),
        ("spheroidal_harmonic s=0 l=0 m=0 c=1 x=0,2", "u must be real, with -1 ≤ u ≤ 1, not '2'"),
    ],
)
def test_a_bad_axis_is_refused_before_any_work(cli, words, cause):
    done = cli(f"eval {words}")
    assert (done.status, done.out) == (2, "") and cause in done.err


@pytest.mark.parametrize("text", ["0.1..0.9:0.1", "0.9..-0.35:0.25", "0.5..0.5:1", "-1..1"])
def test_a_range_is_not_spelt_out_and_has_the_values_of_its_list(text):
    given = {"s": "0", "l": "1", "m": "0", "a": "0.5"}
    lazy, listed = (Grid([catalogue.quantity("nu")], given | {"omega": x}) for x in (text, [text]))
    assert not isinstance(lazy.axes["omega"], list) and isinstance(listed.axes["omega"], list)
    assert list(lazy.points()) == list(listed.points())
