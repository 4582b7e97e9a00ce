"""Massive scalars, total transmission, Regge-Wheeler and Zerilli, and the general Heun equation."""

import math
from fractions import Fraction

import mpmath as mp
import pytest

import kerrsp
from kerrsp.engine import bulk
from kerrsp.quantities.catalogue import case_of
from kerrsp.validation import paper

claim = pytest.mark.claim
CLOUD = {"l": 1, "m": 1, "n": 0, "a": "0.99", "mu": "0.42"}
GENERAL = {"a": "-0.5+1i", "q": "1-2i", "alpha": "0.5+1i", "beta": "-1.25"}
GENERAL |= {"gamma": "2.5-1i", "delta": "-0.5"}
CONFLUENT = {"q": "1-2i", "alpha": "0.5+1i", "gamma": "2.5-1i", "delta": "-0.5", "epsilon": "1.5i"}
MASTER = [
    f"{x}_{y}{z}"
    for x in ("regge_wheeler", "zerilli")
    for y in ("in", "up")
    for z in ("", "_derivative")
]


def words(text):
    name, *given = text.split()
    return name, dict(x.split("=") for x in given)


def labels(name, l=2):
    return {"l": l} | ({} if name.startswith("zerilli") else {"s": 2})


@pytest.mark.parametrize(
    "case",
    [
        "total_transmission l=2 m=2 a=0.7",
        "total_transmission l=2 m=0 a=0.494",
        "total_transmission l=10 m=-1 a=-0.99999999",
        "total_transmission l=2 m=0 a=0.7 near=1.4-2.2i",
        "massive_omega l=1 m=0 n=0 a=0 mu=0.53",
        "massive_omega l=10 m=-10 n=20 a=0.9 mu=2",
        "bound_state l=1 m=1 n=0 a=0.9999 mu=1",
        "growth_rate l=3 m=-3 n=2 a=-0.7 mu=0.55",
        "growth_rate l=0 m=0 n=0 a=0 mu=2",
        "heung a=1e-6 q=1 alpha=2 beta=3 gamma=0.5 delta=1.5 z=-1000",
        "heung_derivative a=2+0.01i q=1 alpha=2 beta=3 gamma=0.5 delta=1.5 z=4+0.01i",
        "heung_second a=1+1i q=1 alpha=2 beta=3 gamma=-3 delta=1.5 z=2+2.001i",
        "heung_second a=1+1i q=1 alpha=2 beta=3 gamma=0.5i delta=1.5 z=2+1.999i",
        "heunc_second q=1 alpha=2 gamma=0 delta=1.5 epsilon=-3 z=-5",
    ],
)
def test_two_routes(check, case):
    name, given = words(case)
    check.routes(name, **given)


@pytest.mark.parametrize("name", MASTER)
@pytest.mark.parametrize(("l", "omega", "r"), [(2, "2i", "5"), (50, "-0.3-1i", "2.01")])
def test_two_routes_to_a_master_equation(check, name, l, omega, r):
    """At ω = 2i, Chandrasekhar's transformation of the outgoing solution is 0/0."""
    check.routes(name, **labels(name, l), omega=omega, r=r)


def test_dolans_largest_growth_rate(check):
    """Dolan, arXiv:0705.2880, gives 1.50e-7 at a = 0.99 and μ = 0.421."""
    check.agree(check.rough("growth_rate", **CLOUD | {"mu": "0.421"}), 1.5e-7, digits=2.4)


def test_a_tiny_growth_rate_has_every_digit_of_its_own(check):
    state = {"l": 4, "m": 4, "n": 0, "a": "0.9", "mu": "0.1"}
    check.agree(check.value("growth_rate", **state), check.value("bound_state", **state).imag)


@pytest.mark.parametrize(
    ("l", "m", "n", "spin"),
    [(0, 0, 0, "0.9"), (1, 1, 1, "0.9"), (1, -1, 0, "0.9"), (4, 3, 2, "0.9"), (2, -1, 0, "-0.9")],
)
def test_a_light_field_is_an_atom(check, l, m, n, spin):
    """The level of hydrogen, and Detweiler's rate as in Baumann et al., arXiv:1908.10370."""
    a, mu, principal = mp.mpf(spin), mp.mpf("1e-4"), l + n + 1
    omega = check.rough("bound_state", 14, l=l, m=m, n=n, a=spin, mu="1e-4")
    check.agree(1 - omega.real / mu, mu**2 / (2 * principal**2), digits=4.5)
    gap, f = a * m - 2 * mu * (1 + mp.sqrt(1 - a * a)), math.factorial
    rate = (
        gap * mu ** (4 * l + 5) * math.prod(k * k * (1 - a * a) + gap**2 for k in range(1, l + 1))
    )
    rate *= 2 ** (4 * l + 1) * f(principal + l) / mp.mpf(f(n) * principal ** (2 * l + 4))
    check.agree(omega.imag, rate * (mp.mpf(f(l)) / (f(2 * l) * f(2 * l + 1))) ** 2, digits=3)


def test_a_state_grows_only_below_the_threshold(check):
    for mu in ("0.32", "0.319", "0.317", "0.316"):
        omega = check.rough("bound_state", **CLOUD | {"a": "0.9", "mu": mu})
        below = omega.real < 0.9 / (2 + 2 * math.sqrt(0.19))
        check.that(below == (omega.imag > 0) == (mu < "0.318"), f"at μ = {mu} it is {omega}")


@pytest.mark.parametrize("a", ["0.8", "-0.8"])
def test_no_mass_gives_the_massless_mode(check, a):
    mode = {"l": 2, "m": -1, "n": 3, "a": a}
    check.agree(check.value("massive_omega", **mode, mu=0), check.value("omega", s=0, **mode))


def test_a_small_mass_shifts_a_mode_as_perturbation_theory_says(check):
    mode = {"l": 1, "m": 0, "n": 0, "a": 0}
    shift = check.rough("massive_omega", 30, **mode, mu="1e-8") - check.rough(
        "omega", 30, s=0, **mode
    )
    first_order = kerrsp.frequency_shift(lambda r: -(r**2), s=0, **mode, digits=12)
    check.agree(shift * 10**16, first_order, digits=11)


@pytest.mark.parametrize(("name", "mu"), [("massive_omega", "0.3"), ("bound_state", "0.6")])
def test_overtones_are_distinct_and_in_order(check, name, mu):
    found = [check.rough(name, 4, l=2, m=2, n=n, a="0.9", mu=mu) for n in range(5)]
    order = [x.real if name == "bound_state" else -x.imag for x in found]
    check.that(order == sorted(set(order)), f"the ladder is {found}")


def test_where_curves_end(check):
    with check.refuses(kerrsp.TrackingError, "ends near μ = 0.535.*Im ω reaches 0"):
        kerrsp.massive_omega(l=1, m=0, n=0, a=0, mu="0.5352")
    check.that(
        -1e-4 < check.rough("massive_omega", l=1, m=0, n=0, a=0, mu="0.535").imag < 0,
        "it ends late",
    )
    with check.refuses(kerrsp.TrackingError, "past a = 0.4944"):  # Cook and Zalutskiy: 0.494446
        kerrsp.total_transmission(l=2, m=0, a="0.4945")


@claim(
    "Sec. on Heun polynomials",
    "printed",
    "at a total-transmission mode one solves the full equation",
)
@pytest.mark.parametrize(
    ("l", "m", "a"), [(2, 2, "0.7"), (2, 0, "0.3"), (3, -1, "0.1"), (2, 1, "-0.5")]
)
@pytest.mark.parametrize(("name", "s"), [("radial_up", -2), ("radial_in", 2)])
def test_a_polynomial_is_totally_transmitted(check, name, s, l, m, a):
    """Less its factor Δ^-s or 1, and exp(∓i ∫ K/Δ dr), the radial solution is a cubic in r."""
    # The other solution outgrows this one by up to 45 digits, and any error in ω lets it in.
    omega, spin = check.value("total_transmission", 60, l=l, m=m, a=a), paper.number(a)
    delta = mp.sqrt(1 - spin**2)

    def polynomial(r):
        logs = [((2 * x * omega - spin * m) * mp.log(r - x)) for x in (1 + delta, 1 - delta)]
        phase = omega * r + (logs[0] - logs[1]) / (2 * delta)
        solution = check.value(name, 6, s=s, l=l, m=m, a=a, omega=omega, r=r)
        return solution * mp.exp(0.5j * s * phase) * ((r - 1) ** 2 - delta**2) ** max(s, 0)

    check.vanishes(*((-1) ** k * math.comb(4, k) * polynomial(3 + k) for k in range(5)))


def test_total_transmission_starts_at_the_special_frequency(check):
    for l, rate in ((2, 2), (3, 10), (10, 990)):
        for a, digits in ((0, check.digits), ("1e-30", 24)):
            check.agree(check.value("total_transmission", l=l, m=1, a=a), -1j * rate, digits=digits)


@pytest.mark.regime("Schwarzschild")
@pytest.mark.parametrize(
    ("equation", "s", "l", "n"),
    [
        *(("regge_wheeler", *x) for x in [(2, 2, 0), (1, 1, 2), (0, 0, 0)]),
        ("zerilli", 2, 2, 0),
        ("zerilli", 2, 3, 5),
    ],
)
def test_the_master_equations_have_teukolskys_modes(check, equation, s, l, n):
    omega = check.value("omega", 16, s=-s, l=l, m=0, n=n, a=0)
    given = {"l": l, "omega": omega, "r": 4} | ({"s": s} if equation != "zerilli" else {})
    x, dx, y, dy = (check.value(name, 4, **given) for name in MASTER if name.startswith(equation))
    check.vanishes(x * dy, -y * dx)


@pytest.mark.parametrize("name", MASTER[::2])
def test_unit_transmission(check, name):
    r, sign = (2 + mp.mpf("1e-30"), -1) if name.endswith("in") else (mp.mpf(10) ** 12, 1)
    wave = mp.exp(sign * 0.5j * (r + 2 * mp.log(r / 2 - 1)))
    check.agree(check.rough(name, 14, **labels(name), omega="0.5", r=r), wave, digits=11)


@pytest.mark.parametrize("z", ["0.3", "-50", "3+1e-20i", "7-1e-20i", "3.9+0.1i"])
def test_heung_reduces_to_a_closed_form(check, z):
    found = check.value("heung", a=4, q="2.25", alpha="1.5", beta="1.5", gamma="0.5", delta=2, z=z)
    z = paper.number(z)
    check.agree(found, 2 / ((1 - z) * mp.sqrt(4 - z)))


@pytest.mark.parametrize("z", ["-3", "-1+2.001i", "-1+1.999i", "2+1e-9i"])
def test_heung_has_the_cut_from_a(check, z):
    """With δ = 0 and q = αβ it is 2F1 at z/a."""
    found = check.value(
        "heung", a="-0.5+1i", q="0.375", alpha="0.25", beta="1.5", gamma="1.25", delta=0, z=z
    )
    check.agree(found, mp.hyp2f1(0.25, 1.5, 1.25, paper.number(z) / mp.mpc(-0.5, 1)))


@pytest.mark.parametrize(("name", "given"), [("heung", GENERAL), ("heunc", CONFLUENT)])
def test_the_two_solutions_have_abels_wronskian(check, name, given):
    second, z = getattr(kerrsp, f"{name}_second"), mp.mpf("0.75")
    v, dv, _ = check.derivatives(lambda z, d: second(**given, z=z, digits=d), "0.75")
    u, du = (check.value(x, 4, **given, z=z) for x in (name, f"{name}_derivative"))
    x = {key: paper.number(value) for key, value in given.items()}
    rest = mp.exp(-x.get("epsilon", 0) * z)
    if "a" in x:
        rest = (1 - z / x["a"]) ** (x["gamma"] + x["delta"] - x["alpha"] - x["beta"] - 1)
    check.agree(
        u * dv - v * du, (1 - x["gamma"]) * z ** -x["gamma"] * (1 - z) ** -x["delta"] * rest
    )


def test_a_standard_case_has_a_zero_coefficient(check):
    given = {"a": 2, "q": 3, "alpha": 2, "beta": 5, "gamma": "1.5", "delta": -4}
    check.agree(check.rough("heung", 40, **given, z="1e-10"), 1 + mp.mpf("1e-10"), digits=29)


@pytest.mark.parametrize(
    ("case", "error", "cause"),
    [
        (
            "heung_second a=2 q=1 alpha=2 beta=3 gamma=1 delta=1 z=0.5",
            kerrsp.InputError,
            "logarithm",
        ),
        (
            "heunc_second q=1 alpha=2 gamma=3 delta=1 epsilon=1 z=0.5",
            kerrsp.InputError,
            "logarithm",
        ),
        ("heung a=2i q=1 alpha=2 beta=3 gamma=1 delta=1 z=3i", kerrsp.InputError, "cut from a"),
        ("heung a=1 q=1 alpha=2 beta=3 gamma=1 delta=1 z=0.5", kerrsp.InputError, "must not be 1"),
        (
            "heung_second a=2 q=1 alpha=2 beta=3 gamma=1.5 delta=1 z=0",
            kerrsp.SingularError,
            "z = 0",
        ),
        ("zerilli_in l=2 omega=-2i r=5", kerrsp.SingularError, "differ by an integer"),
        ("regge_wheeler_up s=0 l=2 omega=0 r=5", kerrsp.SingularError, "no outgoing wave"),
        ("regge_wheeler_in s=0 l=2 omega=1 r=2", kerrsp.InputError, "horizon"),
        ("growth_rate l=1 m=1 n=0 a=0.9 mu=0", kerrsp.InputError, "mu"),
        ("total_transmission l=2 m=2 a=0.7 near=5", kerrsp.TrackingError, "no mode"),
    ],
)
def test_refusals(check, case, error, cause):
    with check.refuses(error, cause):
        case_of(*words(case)).evaluate(10)


def line(first, last, count=60):
    return [
        Fraction(first) + (Fraction(last) - Fraction(first)) * k / count for k in range(count + 1)
    ]


#: Both cuts of the general equation cross this line, or its mirror in the real axis.
ACROSS = [f"{float(x):.2f}{y}" for x in line(-3, 3, 20) for y in ("+2.5i", "-0.25i")]
SWEEPS = [
    *((name, GENERAL, "z", ACROSS) for name in ("heung", "heung_derivative", "heung_second")),
    ("heunc_second", CONFLUENT, "z", ACROSS),
    *((name, labels(name) | {"omega": "0.4-0.1i"}, "r", line("2.1", 30)) for name in MASTER),
    *((name, labels(name) | {"r": 6}, "omega", line("0.1", "0.5")) for name in MASTER[1::2]),
    ("massive_omega", CLOUD, "mu", line("0.01", "0.3")),
    ("bound_state", CLOUD, "mu", line("0.2", "0.3")),
    ("growth_rate", CLOUD | {"mu": "0.1"}, "a", line("0.6", "0.8")),
    ("total_transmission", {"l": 2, "m": 2}, "a", line("0.3", "0.9")),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "fixed", "key", "points"), SWEEPS, ids=[f"{x[0]}-{x[2]}" for x in SWEEPS]
)
def test_a_sweep_gives_the_digits_of_single_values(check, name, fixed, key, points):
    cases = [case_of(name, fixed | {key: x}) for x in points]
    found = bulk.swept(cases, 5)
    check.that(sum(x is None for x in found) < len(found) / 10, "the fast path was not taken")
    for case, value in list(zip(cases, found, strict=True))[1 :: 1 if key == "z" else 14]:
        if value is not None:
            check.agree(value, case.evaluate(8, prove=False), digits=5)
