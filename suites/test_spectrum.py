"""The radial spectrum at fixed frequency, and its eigenfunctions."""

import math

import mpmath as mp
import pytest
from flint import acb, acb_poly

import kerrsp
from kerrsp.maths.paper import moments
from kerrsp.maths.paper.operator import Operator
from kerrsp.numbers.precision import bits, working
from kerrsp.quantities.catalogue import case_of
from kerrsp.quantities.spectrum import unproved_eigenfunction
from kerrsp.validation import paper

claim = pytest.mark.claim
POINTS = [
    pytest.param(
        {"s": -2, "m": 2, "a": "0.7", "omega": "1.5-0.2i"},
        marks=pytest.mark.regime("moderate spin"),
    ),
    pytest.param(
        {"s": 1, "m": -1, "a": "0.3", "omega": "2-0.5i"}, marks=pytest.mark.regime("retrograde")
    ),
]


@claim("Eqs. 104, 105", "derived", "at a mode, the matrix's spectrum holds the angular A")
def test_holds_the_separation_constant(check, mode):
    omega = check.value("omega", 25, **mode)
    labels = {"s": mode["s"], "m": mode["m"]}
    angular = check.value(
        "spheroidal_eigenvalue", **labels, l=mode["l"], c=mp.mpf(mode["a"]) * omega
    )
    near = complex(angular) + 0.05
    check.agree(
        check.value("radial_eigenvalue", **labels, a=mode["a"], omega=omega, near=near), angular
    )


@pytest.mark.parametrize("where", POINTS)
@pytest.mark.slow
def test_first_eigenvalues_against_leaver(check, where):
    check.routes("radial_spectrum", **where, k=4)
    values = check.value("radial_spectrum", **where, k=4)
    check.that(
        sorted(map(abs, values)) == list(map(abs, values)), "they are not ordered by modulus"
    )
    for value in values[1:3]:
        check.agree(check.value("radial_eigenvalue", **where, near=complex(value) + 0.1j), value)


@pytest.mark.regime("retrograde")
def test_mirror_side_against_leaver(check):
    check.routes("radial_eigenvalue", s=0, m=-3, a="0.2", omega="-0.77-1.5i", near="-5+6i")


@claim("Eq. 11", "printed", "R = μ f solves Teukolsky's equation in r")
def test_teukolsky_equation(check, point):
    case, radial, r = point | {"near": 3}, paper.Radial(point), mp.mpf("2.5")
    values = check.derivatives(lambda x, d: kerrsp.radial_function(**case, r=x, digits=d), "2.5")
    check.vanishes(
        *radial.teukolsky(r, values), -check.value("radial_eigenvalue", **case) * values[0]
    )
    f = check.value("radial_eigenfunction", **case, xi=radial.xi(r))
    check.agree(radial.scaling(radial.xi(r)) * f, values[0])


@pytest.mark.parametrize("where", POINTS)
def test_eigenfunction_meets_the_condition_at_infinity(check, where):
    """It is the outgoing solution too, so Leaver's series for the same A gives it."""
    check.routes("radial_eigenfunction", **where, near=0, xi="0.6-0.2i")


@pytest.fixture
def functions(check, where):
    """Three eigenfunctions, their power series, and enough moments to pair them."""
    cases = [
        case_of("radial_eigenvalue", where | {"near": x}).record()
        for x in kerrsp.radial_spectrum(**where, k=3, digits=8)
    ]
    op = Operator.of(cases[0].problem)
    decay = 4 * ((-complex(op.B2)) ** 0.5).real  # a term of the sums falls like exp(-decay √n)
    terms = int(((check.work + 22) * math.log(10) / decay) ** 2)
    with working(bits(check.work + 30)):
        found = [unproved_eigenfunction(x) for x in cases]
    with working(bits(3 * check.work + 100)):
        op, table = (
            Operator.of(cases[0].problem),
            [x.mid() for x in moments.moments(cases[0].problem, 2)],
        )
        for q in range(1, 2 * terms):  # in floating point: balls would widen by a bit each step
            top = (op.C3 + 2 * (op.C4 + q - 1)) * table[q] - (op.B0 + q) * table[q - 1]
            table.append((top / (op.C4 + q - 1)).mid())
        yield found, [acb_poly(f.series(terms)) for f in found], table


@claim("Discussion", "derived", "eigenfunctions at one frequency are orthogonal")
@claim("Discussion", "derived", "projection recovers the coefficients of a mixture")
@pytest.mark.parametrize("where", POINTS)
@pytest.mark.slow
def test_orthogonality_and_projection(check, functions):
    """By Eq. 46, from power series and U: no canonical polynomial enters the products."""
    found, series, table = functions
    norms = [f.pairings(1)[1].sqrt() for f in found]
    gram = [
        [moments.product(f, g, table) / (x * y) for g, y in zip(series, norms, strict=True)]
        for f, x in zip(series, norms, strict=True)
    ]
    check.agree(gram, mp.eye(3).tolist())
    weights = [acb(2, -1), acb(0.25), acb(0, 3)]
    mixture = sum((f * w for f, w in zip(series, weights, strict=True)), acb_poly([]))
    check.agree([f.project(mixture) for f in found], weights)


def test_the_nearest_eigenvalue_is_taken_on_either_side_of_a_tie(check):
    where = {"s": 0, "m": 2, "a": 0, "omega": 0.25}
    first, second = check.rough("radial_spectrum", 40, k=2, **where)
    for share, nearest in ((1, first), (-1, second)):
        near = mp.nstr((first + second) / 2 + share * (first - second) / 10**33, 40)
        check.agree(check.rough("radial_eigenvalue", near=near, **where), nearest, 7)
