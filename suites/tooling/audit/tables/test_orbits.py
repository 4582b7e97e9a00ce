"""Audits of orbits, totals and fermions."""

import json
import re
from pathlib import Path

import pytest

import kerrsp
from kerrsp.audit.codes import process

pytestmark = pytest.mark.usefixtures("in_process", "no_pages")
MODE = {"l": 2, "m": 2, "k": 1, "n": 2, "a": "0.5", "p": "10", "e": "0.25", "x": "0.5"}
RECORDER = """
{declared}
def note(name, given):
    print(name, *(f"{{key}}={{x}}" for key, x in given.items()), file=open("asked", "a"))
    return NotImplemented
def omega(**given):
    return note("omega", given)
def flux_infinity({signature}):
    return note("flux_infinity", locals().get("given") or locals())
def greybody(**given):
    return note("greybody", given)
"""


def write(rows):
    lines = [" ".join(rows[0]), *(" ".join(map(str, row.values())) for row in rows)]
    Path("t.dat").write_text("\n".join(lines) + "\n")


def flux(digits=10, **changes):
    return kerrsp.flux_infinity(**MODE | changes, digits=digits)


def asked(cli, words="", declared="", signature="**given"):
    Path("code.py").write_text(RECORDER.format(declared=declared, signature=signature))
    Path("asked").write_text("")
    process.shut_down()
    cli(f"audit code.py {words}")
    return Path("asked").read_text().splitlines()


@pytest.fixture
def unjudged(monkeypatch):
    """No reference is needed for a case that the code does not support."""
    monkeypatch.setattr("kerrsp.audit.judge.claims.Claim.expected", None)


def kinds(lines):
    marks = {"half": " l=1.5", "generic": " x=", "scalar": "r=6.0 s=0", "greybody": "greybody"}
    return {kind for kind, mark in marks.items() if any(mark in line for line in lines)}


@pytest.mark.parametrize(
    ("words", "declared", "expected"),
    [
        ("", "", {"generic", "scalar", "greybody"}),
        ("--quantity flux_infinity", "", {"generic", "scalar"}),
        ("", "COVERS = ['half-integer']", {"half", "generic", "scalar", "greybody"}),
        ("--quantity greybody --covers half-integer", "", {"half", "greybody"}),
        ("--quantity omega", "COVERS = ['generic-orbits', 'greybody']", set()),
        ("--quantity omega s=-1/2", "", {"half"}),
    ],
)
def test_only_half_integers_must_be_asked_for(cli, unjudged, words, declared, expected):
    lines = asked(cli, words, declared)
    assert lines and kinds(lines) == expected


@pytest.mark.parametrize(
    ("signature", "expected", "spin_weights"),
    [
        ("l, m, a, r", set(), set()),
        ("l, m, a, r, s=-2", {"scalar"}, {"s=-2", "s=0"}),
        ("l, m, a, r, s", {"scalar"}, {"s=-2", "s=0"}),
        ("l, m, a, r, **more", {"scalar"}, set()),
        ("l, m, a, r=0, k=0, n=0, p=0, e=0, x=1", {"generic"}, set()),
    ],
)
def test_a_function_gets_what_its_signature_takes(cli, unjudged, signature, expected, spin_weights):
    lines = asked(cli, "--quantity flux_infinity", signature=signature)
    has_scalar = any(re.search(r"\bs=0|'s': 0", line) for line in lines)
    has_generic = any(" x=0.75" in line for line in lines)
    assert (has_scalar, has_generic) == ("scalar" in expected, "generic" in expected)
    assert set(re.findall(r"\bs=\S+", " ".join(lines))) == spin_weights
    assert any("r=10.0" in line for line in lines)


def test_a_function_of_any_orbit_gets_no_circle(cli, unjudged):
    lines = [x for x in asked(cli, signature="l, m, k, n, a, p, e, x") if x.startswith("flux")]
    assert lines and all(" x=" in line for line in lines)


def test_an_unknown_kind_is_refused(cli):
    assert "generic-orbits" in cli("audit qnm --covers generic-orbit").err


def test_rows_of_several_orbits_in_one_table(cli):
    rows = [MODE, MODE | {"k": 0, "n": 0, "e": 0, "x": 1}, MODE | {"k": 0, "x": -1, "p": 12}]
    write([x | {"Edot_inf": flux(**x)} for x in rows])
    done = cli("audit t.dat --out out")
    assert done.status == 0 and "(3 pass)" in done.out
    assert "flux_infinity l=2 m=2 a=0.5 r=10" in [case["id"] for case in done.cases]


@pytest.mark.parametrize(
    ("value", "words"),
    [({"k": 2, "n": 1}, "k and n exchanged"), ({"n": -2}, "the value for n = -2")],
)
def test_other_labels_are_diagnosed(cli, value, words):
    write([MODE | {"Edot_inf": flux(**value)}])
    done = cli("audit t.dat")
    assert done.status == 1 and words in done.out


@pytest.mark.parametrize(("value", "status"), [("1.234e-12", 1), ("1.234e-35", 0), ("0", 0)])
def test_a_small_flux_is_not_an_exact_zero(cli, value, status):
    write([MODE | {"e": 0, "Edot_inf": value}])
    assert cli("audit t.dat").status == status


@pytest.mark.parametrize("lacking", ["k", "n", "x", "e"])
def test_a_row_that_names_no_mode_has_no_reference(cli, lacking):
    write([{key: x for key, x in MODE.items() if key != lacking} | {"Edot_inf": flux()}])
    done = cli("audit t.dat")
    assert done.status == 1 and "no reference" in done.out and "each need the other" in done.out


def test_constants_and_frequencies_under_their_usual_headings(cli):
    orbit = {key: MODE[key] for key in "apex"}
    values = [
        *kerrsp.orbit_constants(**orbit, digits=9),
        *kerrsp.orbit_frequencies(**orbit, digits=9),
    ]
    names = ["E", "Lz", "Q", "Omega_r", "Omega_theta", "Omega_phi"]
    write([orbit | dict(zip(names, values, strict=True))])
    done = cli("audit t.dat")
    pin = done.out.partition("--columns ")[2].split()[0]
    assert "(6 pass)" in done.out and "(6 pass)" in cli(f"audit t.dat --columns {pin}").out


@pytest.mark.parametrize(
    ("last", "factor", "verdict"), [(2, 1, "short"), (4, 1, "short"), (4, 1.01, "wrong")]
)
def test_a_cut_sum_is_told_from_a_wrong_one(cli, last, factor, verdict):
    modes = [(l, m) for l in range(2, last + 1) for m in range(1, l + 1)]
    total = sum(2 * float(kerrsp.flux_infinity(l=l, m=m, a=0, r=200, digits=14)) for l, m in modes)
    write([{"r": 200, "Edot_inf": f"{total * factor:.10e}"}])
    done = cli("audit t.dat a=0")
    assert f"(1 {verdict})" in done.out
    assert (f"the sum cut at l = {last}" in done.out) == (factor == 1)


def test_a_sum_over_m_alone_is_not_taken_for_a_total(cli):
    write([{"l": 2, "r": 200, "Edot_inf": "1.95e-11"}])
    assert "needs m" in cli("audit t.dat a=0").err


@pytest.mark.parametrize(("shift", "verdict"), [(0, "no reference"), (1e-7, "short")])
def test_a_total_with_more_digits_than_the_reference_has(cli, monkeypatch, shift, verdict):
    right = float(kerrsp.total_flux_infinity(a=0, r=301, digits=16))
    monkeypatch.setattr("kerrsp.maths.orbits.sums.MOST_L", 7)
    write([{"r": 301, "Edot_inf": f"{right * (1 + shift):.13e}"}])
    assert f"(1 {verdict})" in cli("audit t.dat a=0").out


def test_each_constant_of_an_orbit_is_judged_alone(cli):
    _, momentum, carter = map(float, kerrsp.orbit_constants(a=0.7, p=3e4, e=0.4, x=0.3, digits=16))
    Path("code.py").write_text(f"def orbit_constants(**given): return [1.0, {momentum}, {carter}]")
    done = cli("audit code.py a=0.7 p=30000 e=0.4 x=0.3 --require 8")
    assert done.status == 1 and "in entry 0 it gives 1" in done.out


def test_a_rate_of_one_mode_is_not_taken_for_the_sum(cli):
    write([{"s": 0, "l": 1, "m": 1, "a": 0, "omega": "0.1", "dNdtdomega": "1.234e-5"}])
    assert "no hawking_rate for l=1 m=1" in cli("audit t.dat").out


@pytest.mark.parametrize("release", [{}, {"kerrsp": "0.2.2"}])
def test_an_old_baseline_excuses_nothing_that_it_lacks(cli, release):
    write([{"l": 2, "m": 2, "a": 0, "r": 10, "Edot_inf": "2.6843977e-5", "Ldot_inf": "1.2345"}])
    lines = [{"format": "kerrsp-baseline", "version": 1} | release]
    lines += [{"id": "flux_infinity l=2 m=2 a=0 r=10", "verdict": "pass", "digits": 7.8}]
    Path("old.jsonl").write_text("".join(json.dumps(x) + "\n" for x in lines))
    done = cli("audit t.dat --baseline old.jsonl")
    assert done.status == 1 and "wrong, new failure" in done.out


@pytest.mark.parametrize(
    ("words", "first"),
    [("s=-2 l=2 m=2 a=0.7 r=3", "radial_in"), ("p=0", "moment"), ("s=-1/2", "omega")],
)
def test_words_that_a_flux_shares_still_pick_other_cases(cli, unjudged, words, first):
    more = (f"def {x}(**given): return note('{x}', given)" for x in ("radial_in", "moment"))
    lines = asked(cli, words, "\n".join(more))
    assert lines[0].startswith(first) and not any("flux" in line for line in lines)


@pytest.mark.parametrize(("mass", "words"), [(1, "(1 pass)"), (2, "for mass=2")])
def test_the_mass_beside_a_total(cli, mass, words):
    write([{"M": mass, "a": 0, "r": 10000, "Edot_inf": "6.3977e-20"}])
    assert words in cli("audit t.dat").out


@pytest.mark.parametrize(("words", "is_asked"), [("", False), ("--covers orbit-totals", True)])
def test_the_words_of_an_orbit_start_no_long_sum_unbidden(cli, unjudged, words, is_asked):
    names = "orbit_constants", "total_flux_horizon"
    more = "\n".join(f"def {x}(**given): return note('{x}', given)" for x in names)
    lines = asked(cli, f"a=0.5 p=9 e=0.5 x=0.5 {words}", more)
    assert [line.split()[0] for line in lines] == [*names[: 1 + is_asked]]
