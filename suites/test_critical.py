"""The critical spins a*, where the spiral ceases to exist."""

import mpmath as mp
import pytest

import kerrsp

claim = pytest.mark.claim
FUNDAMENTAL = {"s": -2, "l": 2, "m": 2, "n": 0}
MODES = [
    pytest.param(FUNDAMENTAL, id="2,2,0", marks=pytest.mark.regime("near-extremal")),
    pytest.param(FUNDAMENTAL | {"n": 5}, id="2,2,5", marks=pytest.mark.regime("high overtone")),
]


def squared_form(m, omega):
    """Eq. 54b."""
    return 4 * m * omega.real / (m * m + 4 * omega.real**2)


@claim("Eqs. 54–56", "printed", "at a*, Im B0 = 0 and a = 4mω / (m² + 4ω²)")
@pytest.mark.parametrize("label", MODES)
def test_both_conditions(check, label):
    (a,) = (x.real for x in check.value("critical_spin", 4, **label))
    omega = check.value("omega", 4, **label, a=a, method="leaver")
    check.agree(omega.real, label["m"] * a / (2 + 2 * mp.sqrt(1 - a * a)))
    check.agree(squared_form(label["m"], omega), a)


@pytest.mark.regime("high overtone")
def test_root_by_both_routes(check):
    check.routes("critical_spin", **FUNDAMENTAL | {"n": 5})


@claim(
    "Eq. 57", "corrected", "a* = 0.99757483364518… for (2,2,0); at 0.996632 Eq. 56 misses by 3.1e-5"
)
@pytest.mark.regime("near-extremal")
def test_quoted_spin(check):
    (a,) = (x.real for x in check.value("critical_spin", 4, **FUNDAMENTAL))
    check.refuted(mp.mpf("0.996632"), a, within=4)
    miss = squared_form(2, check.value("omega", **FUNDAMENTAL, a="0.996632")) - mp.mpf("0.996632")
    check.that(3.05e-5 < abs(miss) < 3.15e-5, f"Eq. 56 misses by {miss}")
    check.that(mp.nstr(a, 14) == "0.99757483364518", f"a* is {a}")
    check.agree(squared_form(2, check.value("omega", **FUNDAMENTAL, a=a)), a)


@claim("Eq. 51", "printed", "no spiral exists at a*, while U holds there")
@pytest.mark.parametrize("label", MODES)
def test_spiral_refuses(check, label):
    (a,) = kerrsp.critical_spin(**label, digits=check.work + 4)
    omega = kerrsp.omega(**label, a=a, digits=check.work)
    point = {"s": label["s"], "m": label["m"], "a": a, "omega": omega, "p": 3}
    with check.refuses(kerrsp.SingularError, r"a\*.*contour"):
        kerrsp.moment(**point, method="spiral", digits=12)
    check.routes("moment", **point)


@pytest.mark.regime("high overtone")
def test_root_where_a_curve_leaves_the_axis(check):
    """The n = 8 curves start with Re ω = 0, below the threshold, and cross it at once."""
    label = FUNDAMENTAL | {"n": 8, "branch": 0}
    a = kerrsp.critical_spin(**label, digits=16)[0]
    check.that(0.0035 < float(a) < 0.006, f"the first root is {a}")
    omega = kerrsp.omega(**label, a=a, digits=16, method="leaver").to_mpmath()
    check.that(check.measure(squared_form(2, omega), a) > 14, "Eq. 56 does not hold there")


@pytest.mark.parametrize(("l", "m"), [(3, 3), (2, 1), (2, -2)])
def test_modes_without_one(check, l, m):
    label = {"s": -2, "l": l, "m": m, "n": 0}
    check.that(len(kerrsp.critical_spin(**label, digits=check.work)) == 0, "a root was found")
    for a in (0.5, 0.9, 0.99):
        threshold = m * a / (2 + 2 * (1 - a * a) ** 0.5)
        check.that(complex(kerrsp.omega(**label, a=a, digits=8)).real > threshold, f"below at {a}")
