"""`kerrsp modes` and `find_modes`."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest
from flint import acb

import kerrsp
from kerrsp.census import listing, winding
from kerrsp.maths.counts import counting
from kerrsp.maths.counts.riemann_sheet import AngularSheet
from kerrsp.problem.rectangle import Rectangle

LABELS = {"s": -2, "l": 2, "m": 2, "a": "0.7"}
TWO = {"re": "0.45..0.6", "im": "-0.3..-0.05"}


def test_json_and_picture(cli):
    done = cli(
        "modes s=-2 l=2 m=2 a=0.7 re=0.45..0.6 im=-0.05..-0.3 --digits 30 --json --plot p/m.svg"
    )
    found = json.loads(done.out)
    assert (done.status, found["count"], found["evidence"]) == (0, 2, "enclosed")
    for n, mode in enumerate(found["modes"]):
        assert mode["n"] == n
        for name in ("omega", "separation"):
            assert mode[name] == getattr(kerrsp, name)(**LABELS, n=n, digits=30).to_json()["value"]
    assert Path("p/m.svg").read_text().startswith("<?xml")


def test_without_a_proof_it_says_so(cli):
    done = cli("modes s=-2 l=2 m=2 a=0.7 re=0.45..0.6 im=-0.3..-0.05 --digits 5 --no-prove")
    assert done.out.startswith("n=0 omega=0.532600-0.080793i A=2.90317+0.18316i")
    assert "2 modes" in done.out and "no proof" in done.out and "enclosed" not in done.out


@pytest.mark.parametrize(("m", "a", "sign"), [(-2, "-0.7", 1), (-2, "0.7", -1), (2, "-0.7", -1)])
def test_mirrors_and_negative_spins(m, a, sign):
    sides = {"re": (sign * 0.45, sign * 0.6), "im": (-0.1, -0.05)}
    (mode,) = kerrsp.find_modes(s=2, l=2, m=m, a=a, **sides, digits=10, prove=False)
    assert mode.n == 0 and abs(mode.omega - (sign * 0.532600243551 - 0.080792873155j)) < 1e-10
    assert mode.separation == kerrsp.separation(**mode.separation.parameters, digits=10)


def test_modes_that_no_curve_reaches_are_located(monkeypatch):
    monkeypatch.setattr(listing, "_on_curves", lambda *_: {})
    found = kerrsp.find_modes(**LABELS, **TWO, digits=10, prove=False)
    assert [x.n for x in found] == [None, None]
    assert [x.omega for x in found] == [kerrsp.omega(**LABELS, n=n, digits=10) for n in (0, 1)]


def test_a_list_that_falls_short_of_the_count_is_refused(monkeypatch):
    monkeypatch.setattr(counting, "count", lambda *_: 3)
    monkeypatch.setattr(winding, "MOST_CUTS", 1)
    with pytest.raises(kerrsp.AccuracyError, match="count is 3, but 2"):
        kerrsp.find_modes(**LABELS, **TWO, digits=5)


@pytest.mark.parametrize(
    ("modes", "cause"),
    [
        ([(0.37 - 0.09j, 4), (0.37 - 0.09j, 4)], "told apart"),
        ([(0.37 - 0.09j, 4), (0.6 - 0.09j, 10)], "another l"),
        ([(0.37 - 0.09j, 4), (0.3 - 1.5j, 4)], "not in the rectangle"),
    ],
)
def test_what_is_not_a_complete_list(modes, cause):
    sheet = AngularSheet(-2, 2, 2, Fraction(0), Rectangle(*map(Fraction, (0.1, 1, -1, 0))))
    with pytest.raises(kerrsp.AccuracyError, match=cause):
        listing.check_complete(sheet, 2, [[*map(acb, x)] for x in modes])


@pytest.mark.parametrize(
    ("labels", "sides", "cause"),
    [
        ("s=-2 l=2 m=2 a=0", "re=-0.1..0.4 im=-0.1..-0.05", "cut"),
        ("s=-2 l=2 m=2 a=0", "re=1e-12..0.2 im=1e-12..0.1", "cut"),
        ("s=-2 l=2 m=2 a=0", "re=-0.2..0.2 im=0..0.3", "cut"),
        ("s=-2 l=2 m=2 a=0", "re=-0.4..-0.3 im=-0.0889623156889357..0", "edge.* -0.3736"),
        ("s=0 l=0 m=0 a=0.5", "re=5.1..5.3 im=-3.7..-3.6", "branch point near ω = 5.203-3.65i"),
    ],
)
@pytest.mark.thorough
def test_a_refusal_offers_a_rectangle_that_works(cli, labels, sides, cause):
    done = cli(f"modes {labels} {sides}")
    assert done.status == 2 and re.search(cause, done.err)
    offered = re.search(r"; (re=\S+ im=\S+) would do", done.err)[1]
    assert cli(f"modes {labels} {offered} --no-prove --digits 5").status == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("re=0.1..1", "needs im"),
        ("re=0.1 im=-1..0", "two ends"),
        ("re=0.1..1:0.1 im=-1..0", "two ends"),
        ("re=1..1 im=-1..0", "apart"),
        ("re=1..1.00000000000000000001 im=-1..0", "apart"),
        ("re=0.1..100 im=-1..0", "20"),
        ("re=0.1..1 im=-1..0 n=0", "no parameter"),
        ("re=0.1..1 im=-1..0 --plot x.gif", ".png"),
    ],
)
def test_bad_input(cli, words, cause):
    done = cli(f"modes s=-2 l=2 m=2 a=0.7 {words}")
    assert done.status == 2 and cause in done.err
