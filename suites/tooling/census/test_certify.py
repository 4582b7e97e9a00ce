"""`kerrsp certify`, its files, and rows that are read off a proved curve."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import kerrsp
from kerrsp.census import certifying, checking
from kerrsp.errors import AccuracyError
from kerrsp.modes import chain, named
from kerrsp.modes.seeds import curves
from kerrsp.numerics import contraction, roots
from kerrsp.numerics.contraction import Unproved

pytestmark = pytest.mark.usefixtures("in_process")
SAMPLE = Path(__file__).parents[1] / "stored" / "certificate-1.json"
CURVE = "certify s=-2 l=2 m=2 n=0"


@pytest.fixture
def no_counts(monkeypatch):
    """Leave out the counts at a = 0, which other tests make."""
    monkeypatch.setattr(checking.Count, "prove", lambda self: None)


def spoiled(change):
    document = json.loads(SAMPLE.read_text())
    change(document)
    Path("spoiled.json").write_text(json.dumps(document))
    return "certify --check spoiled.json"


def test_a_stored_certificate_is_proved_with_no_tracker_or_root_finder(cli, monkeypatch):
    for owner, name in (
        (curves, "seed"),
        (roots, "secant"),
        (roots, "polish"),
        (named, "_solve"),
        (contraction, "Newton"),
    ):
        monkeypatch.delattr(owner, name)
    monkeypatch.setattr(
        certifying, "last_mode", lambda proved: "ωA"
    )  # it compares with the tracker
    done = cli("certify --check", str(SAMPLE))
    assert done.status == 0 and done.out.startswith("PASS: proved s=-2 l=2 m=2 n=0 a=0..0.5")


def add_to_a_coefficient(document):
    pair = document["pieces"][0]["omega"][
        2
    ]  # T_2 - T_0 is 0 at both ends, so the pieces still join
    pair[0] = str(int(pair[0]) + 10**7)
    pair = document["pieces"][0]["omega"][0]
    pair[0] = str(int(pair[0]) - 10**7)


@pytest.mark.usefixtures("no_counts")
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (add_to_a_coefficient, "further from a mode"),
        (lambda x: x.update(m=1), "further from a mode"),
        (lambda x: x.update(a="-0.5"), "further from a mode"),
        (lambda x: x.update(a="0.6"), "end before"),
        (lambda x: x.update(n=1), "cannot hold"),
        (lambda x: x.update(l=3), "the A of l = 3"),
        (lambda x: x.update(s=2), "the A of l = 2"),
        (lambda x: x["pieces"].pop(0), "do not start"),
        (lambda x: x["pieces"].clear(), "do not start"),
        (lambda x: x["pieces"][1]["omega"].pop(3), "does not continue"),
    ],
)
def test_a_spoiled_certificate_fails(cli, change, cause):
    done = cli(spoiled(change))
    assert done.status == 1 and done.out.startswith("FAIL") and cause in done.out


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x: x.update(version=2), "upgrade"),
        (lambda x: x.update(format="other"), "not a kerrsp-certificate"),
        (lambda x: x.update(note="mine"), "unknown field `note`"),
        (lambda x: x.pop("strip"), "missing required field `strip`"),
        (
            lambda x: x["pieces"][1].update(omega=[["1.5", "0"]]),
            "piece 2: its form: Expected `str` matching",
        ),
        (lambda x: x["pieces"][0].update(places=10**9), "places must be"),
        (lambda x: x["pieces"].append(None), "piece 3"),
    ],
)
def test_a_damaged_file_is_refused(cli, change, cause):
    done = cli(spoiled(change))
    assert done.status == 2 and cause in done.err


@pytest.mark.usefixtures("no_counts")
def test_it_resumes_and_says_how_far_it_got(cli, monkeypatch):
    piece, spans = chain.piece, []

    def interrupted(mode, span, places):
        if span[0] == 0:
            raise KeyboardInterrupt
        raise chain.Hopeless("it is too hard")

    monkeypatch.setattr(chain, "piece", interrupted)
    assert cli(f"{CURVE} a=0..-0.5 --out c.json").status == 130
    saved = Path("c.json.partial").read_text()
    Path("c.json.partial").write_text(saved.replace("it is too hard", ""))
    assert "damaged" in cli(f"{CURVE} a=0..-0.5 --out c.json").err
    Path("c.json.partial").write_text(saved)
    monkeypatch.setattr(chain, "piece", lambda *x: spans.append(x[1]) or piece(*x))
    done = cli(f"{CURVE} a=0..-0.5 --out c.json")
    assert spans == [(0, Fraction(3, 8))] and "resuming" in done.err and done.status == 1
    assert "proved only s=-2 l=2 m=2 n=0 a=0..-0.3662" in done.out and "too hard" in done.out
    assert "on trust" in done.out and "the curve from |a| = 0.366" in done.out
    assert cli("certify --check c.json").status == 0 and not Path("c.json.partial").exists()


def test_a_wrong_tracker_gets_no_certificate(cli, monkeypatch):
    def failing(self):
        raise Unproved("it holds 2 modes")

    monkeypatch.setattr(checking.Count, "prove", failing)
    done = cli(f"{CURVE} a=0.01 --out c.json")
    assert done.status == 1 and "holds 2 modes" in done.err and not list(Path().iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{CURVE}", "needs a"),
        (f"{CURVE} a=0.3..0.5", "from a = 0"),
        (f"{CURVE} a=0..1", "0.99999999"),
        (f"{CURVE} a=0.5 r=3", "no parameter"),
        ("certify s=-2 l=2 m=2 n=8 a=0.5", "algebraically special"),
        (f"{CURVE} a=0.5 --check c.json", "takes all from its file"),
        ("certify --check none.json", "cannot read"),
    ],
)
def test_bad_input(cli, words, cause):
    done = cli(words)
    assert done.status == 2 and cause in done.err


def test_the_spin_reached_lies_within_the_pieces():
    piece = type("Piece", (), {"last": Fraction(25, 16)})
    assert certifying._reached([piece], Fraction("0.99999")) == Fraction("0.99996558")


@pytest.mark.thorough
def test_dense_proved_rows_are_read_off_a_curve(monkeypatch):
    mode, spins = {"s": -2, "l": 3, "m": 1, "n": 0}, [Fraction(k - 200, 4000) for k in range(400)]
    single = [
        f(**mode, a=spins[k], digits=22)
        for f in (kerrsp.omega, kerrsp.separation)
        for k in (3, 399)
    ]
    calls, enclose = [], named.prove
    monkeypatch.setattr(named, "prove", lambda place: calls.append(place.a) or enclose(place))
    found = [f(**mode, a=spins, digits=20, prove=True) for f in (kerrsp.omega, kerrsp.separation)]
    assert {x.evidence for x in found} == {"enclosed"} and set(calls) == {0}
    read = [x[k] for x in found for k in (3, 399)]
    assert all(abs(x / y - 1) < 1e-20 for x, y in zip(read, single, strict=True))


@pytest.mark.parametrize(
    ("table", "gap"),
    [
        ("s,l,m,n,a,omega\n-2,2,2,1,0.7,0.532600243551-0.080792873155i", "the label n = 1"),
        (
            "s,l,m,c,u,spheroidal_harmonic\n-2,2,2,0.4,0.5,-0.84326238334",
            "l = 2, nor that the sign",
        ),
        ("s,l,m,n,a,omega\n-2,2,2,0,0.7,0.532600243999-0.080792873155i", None),
        ("a,b,z,tricomi_u\n1,2,4,0.3500000", None),
    ],
)
def test_an_audit_says_which_label_is_not_proved(cli, write, table, gap):
    done = cli("audit", str(write("t.csv", table)))
    text = " ".join(done.out.split())
    assert done.status == 1 and "(proved)" in text
    assert "it is not proved that" in text and gap in text if gap else "not proved" not in text


def test_a_span_that_cannot_be_proved_is_halved(monkeypatch):
    def only_short(mode, span, places):
        if span[1] - span[0] > 0.3 or span[0] >= 1:
            raise AccuracyError("too long")
        return span

    monkeypatch.setattr(chain, "piece", only_short)
    assert [*chain.pieces(None, (0, 1), 0)] == [(0, 0.25), (0.25, 0.5), (0.5, 0.75), (0.75, 1)]
    with pytest.raises(AccuracyError):
        [*chain.pieces(None, (0, 2), 0)]


@pytest.mark.thorough
def test_a_curve_that_omega_does_not_return_is_refused(cli, in_process, monkeypatch):
    prove = named.prove
    monkeypatch.setattr(named, "prove", lambda x: prove(replace(x, mode=replace(x.mode, n=1))))
    done = cli("certify s=-2 l=2 m=2 n=0 a=0..0.05")
    assert done.status == 1 and "another mode" in done.err and "PASS" not in done.out
