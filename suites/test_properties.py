"""The same claims at seeded random points, drawn by hypothesis."""

from fractions import Fraction

import mpmath as mp
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import kerrsp
from kerrsp.validation import paper


def seeded(examples):
    quick = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: seed(20231229)(quick(test))


def thousandths(low, high):
    return st.integers(round(1000 * low), round(1000 * high)).map(lambda k: f"{k / 1000:+.3f}")


def plane(re, im):
    return st.builds("{}{}i".format, thousandths(*re), thousandths(*im))


weights = st.integers(-2, 2)
points = st.fixed_dictionaries(
    {
        "s": weights,
        "m": st.integers(-4, 4),
        "a": thousandths(0, 0.99),
        "omega": plane((0.05, 2), (-2, 0.3)),
    }
)
labels = st.tuples(weights, st.integers(2, 6)).flatmap(
    lambda x: st.fixed_dictionaries(
        {"s": st.just(x[0]), "l": st.just(x[1]), "m": st.integers(-x[1], x[1])}
    )
)
polynomials = st.lists(st.integers(-9, 9), min_size=1, max_size=5).map(lambda f: [*f, 1])


@seeded(12)
@given(where=points, p=st.integers(0, 30))
def test_contour_against_u(check, where, p):
    check.routes("moment", **where, p=p)


@seeded(20)
@given(where=points, f=polynomials, g=polynomials)
def test_self_adjoint(check, where, f, g):
    operator = kerrsp.RadialOperator(**where, digits=check.work + 20)
    check.agree(
        operator.scalar_product(f, operator.apply(g)), operator.scalar_product(operator.apply(f), g)
    )


@seeded(20)
@given(where=points, p=st.integers(1, 12), share=st.fractions(0, 1))
def test_eigenvalue_formula(check, where, p, share):
    case = where | {"p": p, "k": int(share * p)}
    check.agree(
        check.value("heun_eigenvalue", **case, method="formula"),
        check.value("heun_eigenvalue", **case),
    )


@seeded(20)
@given(where=points, p=st.integers(0, 20))
def test_moments_mirror(check, where, p):
    mirror = where | {"m": -where["m"], "omega": -mp.conj(paper.number(where["omega"]))}
    check.agree(mp.conj(check.value("moment", **mirror, p=p)), check.value("moment", **where, p=p))


@seeded(15)
@given(label=labels, c=plane((0.01, 6), (-4, 4)))
def test_angular_routes(check, label, c):
    check.routes("spheroidal_eigenvalue", **label, c=c)


@seeded(6)
@given(label=labels, n=st.integers(0, 4), a=thousandths(0, 0.9))
def test_frequency_routes(check, label, n, a):
    check.routes("omega", **label, n=n, a=a)


@seeded(12)
@given(a=plane((-6, 6), (-3, 3)), b=plane((-6, 6), (-3, 3)), z=plane((-8, 8), (0.01, 8)))
def test_u_routes(check, a, b, z):
    check.routes("tricomi_u", a=a, b=b, z=z)


@seeded(20)
@given(where=points, share=st.fractions(Fraction(1, 50), 1))
def test_fewer_digits_keep_the_contract(check, where, share):
    digits = max(1, int(share * check.digits))
    rough, fine = (kerrsp.heun_norm(**where, p=3, k=1, digits=d) for d in (digits, check.work))
    check.that(check.measure(rough, fine) >= digits, f"{rough} is short of {digits} digits")
