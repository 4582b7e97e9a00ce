"""Judging a long table in bulk changes no row of its report."""

import numpy as np
import pytest

import kerrsp
from kerrsp.audit import in_bulk
from kerrsp.audit.tables.likeness import Likeness

MODE = {"s": -2, "l": 2, "m": 2}
SPINS = np.round(np.linspace(-0.5, 0.9, 410), 4)


def spoilt(values, unit):
    """Move every fourth value by up to 3 units, so that some just pass and some just fail."""
    random = np.random.default_rng(1)
    moves = random.uniform(-3, 3, (2, len(values))) * unit * (np.arange(len(values)) % 4 == 1)
    return values + moves[0] + 1j * moves[1]


def both_ways(tmp_path, monkeypatch, lines, **options):
    """Audit some lines in bulk and one by one. Return the rows, and the count of lines in bulk."""
    path = tmp_path / "t.csv"
    path.write_text("\n".join(lines) + "\n")
    counts = []
    judge = in_bulk.judge

    def counted(*arguments):
        passed, known = judge(*arguments)
        counts.append(len(passed))
        return passed, known

    monkeypatch.setattr("kerrsp.audit.table_audit._batches", lambda *_: (2500, 1))
    monkeypatch.setattr(in_bulk, "judge", counted)
    quick = kerrsp.check(str(path), **options)
    monkeypatch.setattr(Likeness, "like", lambda *_: None)
    slow = kerrsp.check(str(path), **options)
    assert quick.cases == slow.cases
    assert str(quick) == str(slow)
    assert counts[1] == 0
    return quick.cases, counts[0]


@pytest.fixture(scope="module")
def omega():
    return kerrsp.omega(**MODE, n=0, a=SPINS, digits=18).to_numpy()


@pytest.mark.parametrize(
    "form, unit, options",
    [
        (".9f", 1e-9, {}),
        (".8e", 1e-9, {}),
        (".7g", 1e-7, {}),
        ("", 1e-10, {}),
        (".12f", 1e-9, {"require": 8.5}),
    ],
)
def test_every_way_of_printing(tmp_path, monkeypatch, omega, form, unit, options):
    values = spoilt(omega, unit).tolist()
    rows = [f"{a},{x.real:{form}},{-x.imag:{form}}" for a, x in zip(SPINS, values, strict=True)]
    lines = ["a,omega_re,-omega_im", *rows]
    cases, count = both_ways(tmp_path, monkeypatch, lines, **MODE, n=0, inputs="exact", **options)
    assert 300 < count < 410
    assert any(case["ok"] is False for case in cases)


def test_odd_rows_among_like_ones(tmp_path, monkeypatch, omega):
    rows = [f"0,{a},{x.real:.9f},{x.imag:.9f}" for a, x in zip(SPINS, omega, strict=True)]
    rows[0] = "0,1.5,0.5,-0.1"  # outside the domain
    rows[7] = "0,0.1,,"
    rows[8] = "0,0.1,nan,nan"
    rows[9] = "0,0.1,0.4,-0.1"  # far shorter than its column
    rows[10] = "0,0.1,0.000000000,0.000000000"
    rows[11] = "0,1,0.999999999,0.000000000"
    rows[12] = "1" + rows[12][1:]  # another overtone's label
    cases, count = both_ways(tmp_path, monkeypatch, ["n,a,omega_re,omega_im", *rows], **MODE)
    assert count == 403
    assert sum(case["ok"] is True for case in cases) == 403


def test_two_curves_in_turn_and_a_line_of_which_one_value_fails(tmp_path, monkeypatch):
    a = np.round(np.linspace(0.01, 0.9, 205), 3)
    rows = []
    columns = [
        [f(**MODE, n=n, a=a, digits=14).to_numpy() for f in (kerrsp.omega, kerrsp.separation)]
        for n in (0, 1)
    ]
    for k, spin in enumerate(a):
        for n, (w, A) in enumerate(columns):
            parts = w[k].real, w[k].imag, A[k].real + 1e-7 * (k == 50), A[k].imag
            rows.append(",".join([str(n), str(spin), *(f"{x:.10f}" for x in parts)]))
    lines = ["n,a,omega_re,omega_im,A_re,A_im", *rows]
    cases, count = both_ways(tmp_path, monkeypatch, lines, **MODE, inputs="exact")
    assert count == 408
    assert [case["quantity"] for case in cases if not case["ok"]] == ["separation"] * 2


def test_a_real_quantity_with_a_guard(tmp_path, monkeypatch):
    r = np.round(np.linspace(7, 30, 410), 2)
    flux = kerrsp.flux_infinity(l=2, m=2, a=0.5, r=r, digits=12).to_numpy()
    rows = [f"{x},0,{y:.9e}" for x, y in zip(r, flux, strict=True)]
    rows[5] = rows[5].replace(",0,", ",0.1,")  # a charged hole
    lines = ["r,charge,flux_infinity", *rows]
    cases, count = both_ways(tmp_path, monkeypatch, lines, l=2, m=2, a=0.5)
    assert count == 409 and cases[5]["verdict"] == "no reference"


@pytest.mark.parametrize("options", [{"convention": "2M-omega"}, {"scale": 2}])
def test_a_declared_convention_is_not_passed_over(tmp_path, monkeypatch, omega, options):
    rows = [f"{a},{x.real:.9f},{x.imag:.9f}" for a, x in zip(SPINS, omega, strict=True)]
    lines = ["a,omega_re,omega_im", *rows]
    cases, count = both_ways(tmp_path, monkeypatch, lines, **MODE, n=0, **options)
    assert count == 0 and not any(case["ok"] for case in cases)


def test_a_row_with_another_label_has_its_own_model(tmp_path, monkeypatch):
    c = np.round(np.linspace(0.1, 2, 410), 3)
    mixing = kerrsp.mixing(**MODE, c=c, j=3, digits=12).to_numpy()
    rows = [f"3,{x},{y:.9f}" for x, y in zip(c, mixing, strict=True)]
    rows[5] = "4" + rows[5][1:]
    cases, count = both_ways(tmp_path, monkeypatch, ["j,c,mixing", *rows], **MODE)
    assert count == 409 and cases[5]["verdict"] == "wrong"
