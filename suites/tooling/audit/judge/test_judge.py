"""The judge at the edges of its rules, on values whose errors are put in on purpose."""

import re
from decimal import Context, Decimal
from fractions import Fraction

import pytest

import kerrsp
from kerrsp.audit.judge import rounding
from kerrsp.audit.judge.claims import Claim
from kerrsp.audit.judge.conventions import Dialect
from kerrsp.audit.judge.verdicts import judge, without_value
from kerrsp.audit.table_audit import DENSE
from kerrsp.numbers.numerals import Numeral

#: U(1, 2, 4) = 1/4.
QUARTER = {"a": 1, "b": 2, "z": 4}
OPERATOR = {"s": -2, "m": 2, "a": "0.5", "omega": "0.5-0.1i", "p": 2}


def quarter(error, **terms):
    value = Numeral(Decimal("0.25") + Decimal(error) + Decimal("0e-24"))
    return judge(Claim("tricomi_u", QUARTER, Dialect(), value=value, **terms))


def entries(quantity, **parameters):
    found = getattr(kerrsp, quantity)(**parameters, digits=24)
    return [Numeral(Decimal(x.re), Decimal(x.im)) for x in found]


def spoiled(values, entry, error):
    changed = Numeral(values[entry].re + Decimal(error), values[entry].im)
    return [changed if k == entry else x for k, x in enumerate(values)]


@pytest.mark.parametrize(
    ("error", "verdict", "digits"),
    [
        ("2.4e-11", "pass", 10),
        ("-2.6e-11", "short", 9.9),
        ("2.4e-4", "short", 3),
        ("2.6e-4", "wrong", 2.9),
    ],
)
def test_digits_are_never_rounded_up(error, verdict, digits):
    found = quarter(error, require=10)
    assert (found["verdict"], found["ok"], found["digits"]) == (verdict, verdict == "pass", digits)
    assert found["ok"] or found["evidence"] == "enclosed"


@pytest.mark.parametrize(("error", "ok"), [("0.99e-6", True), ("-1.01e-6", False)])
def test_an_absolute_error_is_a_sharp_limit(error, ok):
    assert quarter(error, require=10, absolute=Fraction(1, 10**6))["ok"] is ok


@pytest.mark.parametrize("absolute", [None, Fraction(1, 10**9)])
def test_a_list_needs_every_entry(absolute):
    right = entries("heun_roots", **OPERATOR, k=0)

    def is_passed(value):
        terms = {"require": 12, "absolute": absolute, "value": value}
        return judge(Claim("heun_roots", OPERATOR | {"k": 0}, Dialect(), **terms))["ok"]

    assert is_passed(right)
    for value in (
        spoiled(right, 0, "1e-7"),
        spoiled(right, 1, "1e-7"),
        right[:1],
        right + right,
        [right],
    ):
        assert is_passed(value) is False


def test_each_constant_of_an_orbit_has_its_own_scale():
    orbit = {"a": "0.5", "p": 1000, "e": "0.2", "x": "0.5"}
    value = spoiled(entries("orbit_constants", **orbit), 0, "1e-9")
    assert judge(Claim("orbit_constants", orbit, Dialect(), 10, value=value))["ok"] is False


@pytest.mark.parametrize("branch", [0, 1])
def test_either_curve_of_the_pair_passes(branch):
    mode = {"s": -2, "l": 2, "m": 2, "n": 8, "a": "0.1"}
    right = kerrsp.omega(**mode, branch=branch, digits=12, prove=False)
    value = Numeral(Decimal(right.re), Decimal(right.im))
    assert judge(Claim("omega", mode, Dialect(), 10, value=value))["verdict"] == "pass"


@pytest.mark.parametrize(("z", "ok"), [(4, False), (0, None)])
def test_a_crash_is_blamed_only_where_there_is_a_value(z, ok):
    claim = Claim("tricomi_u", QUARTER | {"z": z}, Dialect())
    assert without_value(claim, "crashed", "")["ok"] is ok


@pytest.mark.parametrize(("text", "ok"), [("1.0000001e12", False), ("1000000100001.005", True)])
def test_a_large_value_of_a_fit_is_held_to_its_claim(text, ok):
    """U(1, 2, z) = 1/z is 1000000100001.01 here."""
    tiny = QUARTER | {"z": "9.99999899999e-13"}
    terms = {"require": 10, "absolute": Fraction(1, 100), "is_fit": True}
    found = judge(Claim("tricomi_u", tiny, Dialect(), value=Numeral(Decimal(text)), **terms))
    assert found["ok"] is ok


def test_a_list_of_another_shape_is_told_so():
    orbit = {"a": "0.5", "p": 10, "e": "0.3", "x": "0.5"}
    nested = [entries("orbit_constants", **orbit)]
    found = judge(Claim("orbit_constants", orbit, Dialect(), 10, value=nested))
    assert (found["ok"], "another shape" in found["message"]) == (False, True)


def test_a_fit_meets_no_claim_that_its_figures_cannot_show():
    """U(1, 2, z) = 1/z is 0.25 to 24 digits here."""
    near = QUARTER | {"z": "4.000000000000000000000004"}
    terms = {"require": 10, "absolute": Fraction(1, 10**30), "is_fit": True}
    assert not judge(Claim("tricomi_u", near, Dialect(), value=Numeral(Decimal("0.25")), **terms))[
        "ok"
    ]


@pytest.mark.thorough
def test_a_long_table_with_rounded_spins_is_not_blamed(cli, write, in_process, no_pages):
    spins = [Fraction("0.20001234") + Fraction(k, 10**4) for k in range(2 * DENSE)]
    found = kerrsp.omega(s=-2, l=2, m=2, n=0, a=spins, digits=14)
    rows = [
        f"{float(a):.7f} {w.real:.12f} {w.imag:.12f}"
        for a, w in zip(spins, map(complex, found), strict=True)
    ]
    write("t.txt", "\n".join(["a omega_re omega_im", *rows]))
    verdicts = cli("audit t.txt s=-2 l=2 m=2 n=0 --out out").report["verdicts"]
    assert verdicts == {"input-limited": len(rows)}


def test_a_rounded_input_is_found_though_each_step_gains_only_two_digits():
    printed = Decimal("0.123457")

    def curved(share):
        value = 1 + share + share**2 / 80
        return Numeral(Context(prec=60).divide(value.numerator, value.denominator))

    def expected_at(changes):
        shift = changes["a"].re - Fraction(printed) if changes else 0
        return curved(shift / Fraction("5e-7"))

    value = curved(Fraction(1, 10))
    cells = {"a": Numeral(printed)}
    assert rounding.explains(cells, expected_at, value, 1, 30) == "a"


def test_a_table_is_judged_at_the_double_that_its_code_held():
    """U(-1, b, z) = z - b."""
    given = {"a": -1, "b": Fraction("0.1"), "z": Fraction("0.1001")}
    cells = {"z": Numeral(Decimal("0.1001"))}
    value = Numeral(Decimal(f"{0.1001 - 0.1:.16e}"))
    found = judge(Claim("tricomi_u", given, Dialect(), 15, value=value, cells=cells))
    assert (found["verdict"], "rounded to binary" in found["message"]) == ("pass", True)


@pytest.mark.parametrize(("flux", "ok"), [("1e-30", True), ("1e-20", False)])
def test_only_noise_passes_for_an_exact_zero(flux, ok):
    mode = {"l": 2, "m": 2, "a": "0.5", "k": 0, "n": 1, "p": 10, "e": 0, "x": 1}
    claim = Claim("flux_infinity", mode, Dialect(), 10, value=Numeral(Decimal(flux)))
    assert judge(claim, examine=False)["ok"] is ok


@pytest.mark.parametrize(("error", "verdict"), [("5e-7", "input-limited"), ("5e-6", "short")])
def test_two_rounded_inputs_excuse_only_what_they_can_cause(error, verdict):
    """U(-1, b, z) = z - b."""
    cells = {"b": Numeral(Decimal("1.234567")), "z": Numeral(Decimal("3.456789"))}
    given = {"a": -1} | {name: Fraction(x.re) for name, x in cells.items()}
    value = Numeral(Decimal("2.22222200000") + Decimal(error))
    found = judge(Claim("tricomi_u", given, Dialect(), 10, value=value, rounded=cells))
    assert found["verdict"] == verdict


@pytest.mark.parametrize(("cell", "ok"), [("0.002", None), ("0.004", False), ("0.002004", True)])
def test_a_short_cell_is_held_to_the_figures_of_its_column(
    cli, write, in_process, no_pages, cell, ok
):
    """U(1, 2, z) = 1/z, to four figures. The last is 0.002004."""
    write("t.dat", f"z U\n0.03 33.33\n0.7 1.429\n3 0.3333\n70 0.01429\n499 {cell}\n")
    done = cli("audit t.dat a=1 b=2 --columns z,tricomi_u --out out")
    assert [case["ok"] for case in done.cases] == [True, True, True, True, ok]


def test_an_adapter_is_called_with_the_parameters_of_its_convention(cli, write, in_process):
    """With these parameters of Maple's, HeunC is 1."""
    write("one.py", "def heunc(alpha, beta, gamma, delta, eta, z): return 1")
    done = cli("audit one.py --convention maple q=0 alpha=0 gamma=1 delta=1 epsilon=0 z=0.5")
    assert (done.status, "1 pass" in done.out) == (0, True)


@pytest.mark.parametrize(("error", "ratio"), [("-0.2", 0.2), ("0.5", 3)])
def test_a_wrong_value_has_its_ratio_to_the_right_one(error, ratio):
    assert quarter(error, require=10)["ratio"] == pytest.approx([ratio, 0])


def test_a_message_has_no_false_figure_at_high_precision(cli, write, in_process):
    write("t", f"z tricomi_u\n9 0.{'1' * 66}2222")
    (right,) = re.findall(r"right is 0\.(\d+)", cli("audit t a=1 b=2").out)
    assert len(right) >= 70 and set(right) == {"1"}
