"""Convergence studies: grids, findings and faults."""

import sys
from pathlib import Path

import pytest

from kerrsp.audit.codes import process

MODE = "s=-2 l=2 m=2 n=0 a=0.7"
ADAPTER = """
    import mpmath
    INPUTS = "str"
    def tricomi_u(a, b, z, digits):
        with mpmath.workdps(digits):
            return {}
"""


def test_gram_matrix_loses_the_same_digits_at_every_precision(cli):
    done = cli(
        "converge heun_gram s=2 l=2 m=2 n=0 a=0.7 p=20 --precision 16,32,64 --target 64 --out out"
    )
    (study,) = done.cases
    assert done.status == 0
    assert study["points"][0]["digits"] == 0  # so the precision was not raised
    assert 38 < study["points"][2]["digits"] < 44
    assert study["digits_per_precision_digit"] == pytest.approx(1, abs=0.05)
    assert (study["measured_setting"], study["fitted_setting"]["precision"]) == (
        None,
        pytest.approx(88, abs=3),
    )


@pytest.mark.parametrize(
    ("method", "sizes", "power"), [("leaver", "50..400:x2", 0.5), ("canonical", "5..40:x2", 0.67)]
)
def test_fitted_setting_reaches_its_target(cli, method, sizes, power):
    command = f"converge omega {MODE} --method {method}"
    (study,) = cli(f"{command} --truncation {sizes} --precision 50 --target 45 --out a").cases
    assert study["rate"]["power"] == pytest.approx(power, abs=0.05)
    setting = study["fitted_setting"]
    (again,) = cli(
        f"{command} --truncation {setting['truncation']} --precision {setting['precision']} --out b"
    ).cases
    assert again["digits"] == pytest.approx(46, abs=2)


def test_no_gain_per_digit_is_fitted_where_truncation_is_the_limit(cli):
    command = f"converge omega {MODE} --method leaver --truncation 10..80:x2 --precision 24,48"
    (study,) = cli(f"{command} --target 40 --out out").cases
    assert (study["digits_per_precision_digit"], study["lost_digits"]) == (None, None)
    assert "rounding never set the limit" in study["message"]


def test_floor_of_rounding_is_no_plateau(cli):
    command = "converge moment s=-2 m=2 a=0.7 omega=0.5-0.1i p=3 --method contour --out out"
    done = cli(f"{command} --truncation 8..128:x2 --precision 20")
    assert done.status == 0
    assert done.cases[0]["points"][0]["digits"] < 10


def test_fixed_truncation_is_a_plateau(cli):
    done = cli(f"converge omega {MODE} --truncation 10 --out out")
    assert (done.status, done.cases[0]["verdict"]) == (1, "plateau")


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        ("1 / mpmath.mpf(z)", "pass"),
        ("1 / mpmath.mpf(float(z))", "plateau"),
        ("1 / mpmath.mpf(z) + (digits > 100) * mpmath.mpf(10) ** -20", "worse"),
        ("mpmath.nan", "wrong"),
        ("1 / 0", "crashed"),
        ("7", "no digits"),
    ],
)
def test_sweeping_an_adapter(cli, write, body, verdict):
    write("mine.py", ADAPTER.format(body))
    done = cli("converge tricomi_u a=1 b=2 z=0.7 --adapter mine.py --out out")
    assert (done.status, done.cases[0]["verdict"]) == (int(verdict != "pass"), verdict)


def test_toml_and_one_failed_case(cli, write):
    write(
        "study.toml",
        """
        version = 1
        quantity = "omega"
        precision = [16, 32]
        [parameters]
        s = -2
        l = 2
        m = "0..3:3"
        n = 9
        a = [0.1000000000000000000001, 0.5]
        """,
    )
    done = cli("converge study.toml --out out")
    assert [case["verdict"] for case in done.cases] == [
        "pass",
        "no reference",
        "no such case",
        "no such case",
    ]
    assert "a=0.1000000000000000000001" in done.cases[0]["id"]
    assert done.status == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("omega s=-2 l=2 m=2 n=0", "needs a"),
        ("omega s=-2 l=2 m=2 n=0 a=0..1:0.5", "a must be"),
        (f"omega {MODE} --precision 1", "precision"),
        ("tricomi_u a=1 b=2 z=3 --method series --truncation 9", "cannot be swept"),
        ("tricomi_u a=1 b=2 z=3 --adapter scipy", "digits parameter"),
        ("absent.toml", "cannot read"),
    ],
)
def test_bad_study(cli, line, words):
    done = cli(f"converge {line}")
    assert done.status == 2
    assert words in done.err


FREE = """
    import kerrsp
    INPUTS, CONVENTIONS = "str", ["free-normalisation"]
    def nu(digits, **x): return -kerrsp.nu(**x, digits=digits) - 1
    def radial_up(digits, **x): return 7j * kerrsp.radial_up(**x, digits=digits)
    def omega(digits, **x): return kerrsp.omega(**x, branch=1, digits=digits)
"""


@pytest.mark.parametrize(
    "case",
    [
        "nu s=-2 l=2 m=2 a=0.7 omega=0.3",
        "radial_up s=-2 l=2 m=2 a=0.7 omega=0.3 r=4",
        "omega s=-2 l=2 m=2 n=8 a=0.7",
    ],
)
def test_what_an_audit_passes_is_not_accused(cli, write, in_process, case):
    write("mine.py", FREE)
    done = cli(f"converge {case} --adapter mine.py --precision 16,32 --out out")
    assert done.status == 0 and done.cases[0]["digits"] > 31


def test_rounding_its_inputs_for_it_is_not_held_against_a_code(cli, write, in_process):
    write("mine.py", ADAPTER.replace('"str"', '"float"').format("1 / mpmath.mpf(z)"))
    assert cli("converge tricomi_u a=1 b=2 z=0.7 --adapter mine.py").status == 0


PROGRAM = """
    import sys
    print("QUANTITIES tricomi_u\\nready", flush=True)
    for line in sys.stdin:
        import helper
        print(helper.VALUE, flush=True)
"""
LAZY = "def tricomi_u(a, b, z, truncation):\n    import helper\n    return helper.VALUE"


@pytest.mark.parametrize("source", [PROGRAM, LAZY], ids=len)
def test_a_finished_study_of_a_code_is_computed_afresh(cli, write, no_pages, in_process, source):
    """The study lies in a folder of its own, with its code."""
    Path("sub").mkdir()
    write("sub/mine.py", source)
    spec = f"exec:{sys.executable} -B mine.py" if source is PROGRAM else "mine.py"
    head = f'quantity = "tricomi_u"\ntruncation = [4, 8]\nadapter = "{spec}"\n'
    write("sub/study.toml", head + "[parameters]\na = 1\nb = 2\nz = 4")
    for value, status in ((0.25, 0), (0.2501, 1)):
        write("sub/helper.py", f"VALUE = {value}")
        process.shut_down()
        assert cli("converge sub/study.toml").status == status
        assert cli("converge sub/study.toml --out o").status == status
    assert '"pass"' in Path("o/run.earlier.jsonl").read_text()


#: No file shows a change of this code, as with a shared library.
HIDDEN = """
    import os

    def tricomi_u(a, b, z, truncation):
        print(z, file=open("calls", "a"), flush=True)
        is_broken = os.environ["BROKEN"] in (f"z={z:g}", f"truncation={truncation}")
        return (1 + 10.0**-truncation + is_broken / 80) / z
"""


@pytest.mark.parametrize("broken", ["nothing", "z=2", "z=19", "truncation=4"])
def test_an_interrupted_study_resumes_only_if_its_points_agree(
    cli, write, no_pages, in_process, monkeypatch, broken
):
    write("mine.py", HIDDEN)
    command = "converge tricomi_u a=1 b=2 z=1..24 --truncation 4..16:4 --adapter mine.py --out o"
    monkeypatch.setenv("BROKEN", "nothing")
    assert cli(command).status == 0
    lines = Path("o/run.jsonl").read_text().splitlines(keepends=True)
    Path("o/run.jsonl").write_text("".join(lines[:21]))
    Path("calls").unlink()
    monkeypatch.setenv("BROKEN", broken)
    process.shut_down()
    done = cli(command)
    fewest = min(point["digits"] for case in done.cases for point in case["points"])
    assert ("resuming" in done.err, fewest > 3) == (broken == "nothing",) * 2
    assert (len(Path("calls").read_text().split()) < 24 * 4) == (broken == "nothing")


@pytest.mark.parametrize(
    ("error", "verdict", "words"),
    [(5, "worse", "falls to 0.0 right digits at"), (0.02, "pass", "falls to 1.6 right digits at")],
)
def test_a_setting_that_falls_between_good_ones(cli, write, in_process, error, verdict, words):
    body = f"(1 + ({error} if truncation == 12 else 10.0**-truncation)) / z"
    write("mine.py", f"def tricomi_u(a, b, z, truncation): return {body}")
    done = cli("converge tricomi_u a=1 b=2 z=3 --truncation 4..20:4 --adapter mine.py")
    assert f"(1 {verdict})" in done.out and f"{words} precision 16 and truncation 12" in done.out


@pytest.mark.parametrize(
    ("error", "precisions", "lost"),
    [
        ("10 ** (7 - mpmath.mpf(digits))", "16..128:x2", 7),
        ("10 ** (7 - mpmath.mpf(digits))", "32", None),
        ("10 ** (-mpmath.mpf(digits) / 2)", "16..128:x2", None),
        ("0.01", "16..128:x2", None),
    ],
)
def test_cancellation_is_named_only_where_it_shows(
    cli, write, no_pages, in_process, error, precisions, lost
):
    write("mine.py", ADAPTER.format(f"(1 + {error}) / mpmath.mpf(z)"))
    done = cli(f"converge tricomi_u a=1 b=2 z=3 --precision {precisions} --adapter mine.py --out o")
    assert done.cases[0]["lost_digits"] == (lost and pytest.approx(lost, abs=0.11))
    assert ("cancellation" in done.out) == bool(lost)


def test_a_declined_setting_hides_no_other(cli, write, in_process):
    Path("sub").mkdir()
    write(
        "sub/picky.py",
        """
        def tricomi_u(a, b, z, truncation):
            if truncation > 10:
                raise NotImplementedError("too deep")
            return 7.0
        """,
    )
    head = 'quantity = "tricomi_u"\ntruncation = [4, 8, 16]\nadapter = "picky"\n'
    write("sub/study.toml", head + "[parameters]\na = 1\nb = 2\nz = 4")
    done = cli("converge sub/study.toml")
    assert "(1 no digits)" in done.out and "declines 1 of 3 settings: too deep" in done.out
