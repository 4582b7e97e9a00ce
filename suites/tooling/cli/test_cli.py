"""eval, list, figures and validate, and what bad input gets."""

import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image

from kerrsp.runs import files
from kerrsp.validation import run

MODE = "s=-2 l=2 m=2 n=0"
POINT = "s=-2 m=2 a=0.7 omega=0.5-0.1i"


def test_eval_json(cli):
    done = cli(f"eval omega {MODE} a=0.7 --digits 20 --json")
    assert json.loads(done.out) == {
        "quantity": "omega",
        "parameters": {"s": -2, "l": 2, "m": 2, "n": 0, "a": "0.7"},
        "value": {"re": "0.532600243551018017208", "im": "-0.080792873155007660159"},
        "digits": 20,
        "evidence": "enclosed",
    }


def test_eval_vector(cli):
    done = cli(f"eval heun_coefficients {POINT} p=2 k=0 --json")
    assert json.loads(done.out)["value"][0] == {"re": "1", "im": "0"}
    assert len(cli(f"eval heun_coefficients {POINT} p=2 k=0").out.splitlines()) == 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"eval omega {MODE} a=1", "a must be real"),
        (f"eval omega {MODE} a=-1", "a must be real"),
        (f"eval omega {MODE} a=nan", "NaN"),
        (f"eval omega {MODE} a=1e-999999999", "exponent"),
        (f"eval omega {MODE} a=__import__('os')", "not a number"),
        (f"eval omega {MODE} a=0.7 a=0.8", "twice"),
        (f"eval omega {MODE} 0.7", "name=value"),
        (f"eval omega {MODE}", "needs a"),
        (f"eval omega {MODE} a=0.7 --digits 0", "digits"),
        (f"eval omega {MODE} a=0.7 --digits 1000000", "digits"),
        (f"eval omega {MODE} a=0.7 --method lever", "did you mean leaver"),
        (f"eval omega {MODE} a=0.7 branch=1", "branch=1 exists only"),
        (f"eval omega {MODE} a=0.7 --jsno", "--jsno"),
        (f"eval omgea {MODE} a=0.7", "did you mean omega"),
        ("eval omega s=-2 l=1 m=0 n=0 a=0", r"at least |s|"),
        ("eval omega s=-2 l=2 m=3 n=0 a=0", r"at least |m|"),
        ("eval omega s=-2 l=51 m=2 n=0 a=0", "from 0 to 50"),
        ("eval omega s=-2 l=2 m=2 n=0.5 a=0", "integer"),
        ("eval omega s=-2 l=2 m=2 n=8 a=0.7", "branch=0"),
        (f"eval heun_norm {POINT} p=2 k=3", "k must not exceed p"),
        (f"eval heun_gram {POINT} p=100000", "p must be"),
        (f"eval moment {POINT} p=2 l=2 n=0", "either omega"),
        (f"eval moment {POINT} pp=2", "no parameter 'pp'"),
        (f"eval radial_in {POINT} l=2 r=1.5", "horizon"),
        ("eval heunc q=1 alpha=1 gamma=1 delta=1 epsilon=1 z=2", "cut"),
        ("eval heunc q=1 alpha=1 gamma=-2 delta=1 epsilon=1 z=0.5", "gamma"),
        ("validate huen", "did you mean heun"),
        ("validate --digits 5", "--digits"),
        ("golden update omgea", "did you mean omega"),
        ("bench everything", "no benchmark"),
        ("evaluate", "evaluate"),
    ],
)
def test_bad_input(cli, line, words):
    done = cli(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert words in done.err


def test_unreachable_value_exits_with_one(cli):
    done = cli("eval omega s=-2 l=2 m=0 n=9 a=0.5")
    assert (done.status, done.out) == (1, "")
    assert "imaginary axis" in done.err


@pytest.mark.thorough
def test_figures(cli):
    assert cli("figures --out drawn").status == 0
    pictures = sorted(Path("drawn").glob("*.png"))
    assert [path.name[7] for path in pictures] == list("1234567")
    for path in pictures:
        with Image.open(path) as image:
            assert image.width >= 900
            assert len(image.getcolors()) > 20


@pytest.mark.thorough
def test_validate_is_the_same_in_parallel(cli):
    runs = [cli(f"validate appendices special --digits 90 --workers {n} --out {n}") for n in (1, 2)]
    assert [done.status for done in runs] == [0, 0]
    one, two = ([case | {"seconds": 0} for case in done.cases] for done in runs)
    assert one == two
    assert min(case["digits"] for case in one) >= 90
    assert ElementTree.parse("1/junit.xml").find("testsuite").get("tests") == str(len(one))
    assert sorted(path.name for path in Path().iterdir()) == ["1", "2"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("def test_it(check): check.agree(float('nan'), 1)", "0.0 digits"),
        ("def test_it(check): check.agree(1, float('nan'))", "0.0 digits"),
        (
            "def test_it(check): check.agree(mpmath.mpf(1) + mpmath.mpf(10) ** -63, 1)",
            "63.0 digits",
        ),
        ("def test_it(check): check.refuted(1, 1)", "printed form holds"),
        ("def test_it(check): pass", "checked nothing"),
        ("def test_it(check): pytest.skip('not today')", "not today"),
        ("def test_it(check): os._exit(0)", "no case ran"),
        ("def helper(): pass", "no case ran"),
        ("import no_such_module", "no_such_module"),
    ],
)
def test_a_suite_can_fail(cli, write, monkeypatch, body, words):
    path = write("test_planted.py", f"import os, mpmath, pytest\n{body}\n")
    monkeypatch.setattr(run, "suites", lambda: {"planted": path})
    done = cli("validate --workers 1 --out report")
    assert done.status == 1
    assert any(words in case["message"] for case in done.cases)


def test_a_run_that_stops_early_fails(cli, write, monkeypatch):
    body = "import os\ndef test_a(check): check.agree(1, 1)\ndef test_b(check): os._exit(0)\n"
    path = write("test_planted.py", body)
    monkeypatch.setattr(run, "suites", lambda: {"planted": path})
    assert cli("validate --workers 1").status == 1


def test_selecting_nothing_fails(cli):
    none = cli("validate special --select test_nothing")
    assert none.status == 1 and "No test is named 'test_nothing'" in none.out


def test_ledger(cli, monkeypatch):
    path = files.shipped("suites") / "test_appendices.py"
    monkeypatch.setattr(
        run, "suites", lambda: {"appendices": Path(shutil.copy(path, ".")).resolve()}
    )
    assert cli("ledger --workers 1 --out ledger.md").status == 0
    corrected = Path("ledger.md").read_text(encoding="utf-8").split("## ")[1]
    assert "| Eq. B33 |" in corrected
    assert "FAILED" not in corrected


def test_a_whole_validation_is_limited_to_what_passes(cli):
    refused = cli("validate --digits 1000")
    assert refused.status == 2 and "limited to 200 digits" in refused.err


def test_a_damped_mode_is_refused_beside_extremality(cli):
    refused = cli("eval omega s=-2 l=2 m=-2 n=5 a=0.99999999")
    assert refused.status == 1 and "only to a = 0.999999" in refused.err


def test_list_names_every_quantity_and_convention(cli):
    from kerrsp.audit.guides.index import OFFERED
    from kerrsp.quantities.catalogue import QUANTITIES

    starts = {line.split()[0].rstrip(":") for line in cli("list").out.splitlines() if line}
    assert {*QUANTITIES, *OFFERED} <= starts
