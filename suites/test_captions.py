"""The numbers and statements in the captions of the paper's figures."""

import math

import pytest

import kerrsp
from kerrsp.numbers.precision import bits, working
from kerrsp.quantities.catalogue import case_of
from kerrsp.validation import paper

claim = pytest.mark.claim


def frequency(check, n, a, l=2):
    return check.value("omega", s=-2, l=l, m=l, n=n, a=a)


def rounds_to(check, quoted, right):
    """Each part of a caption's number is within one unit of its fourth place."""
    miss = paper.number(quoted) - right
    check.that(max(abs(miss.real), abs(miss.imag)) < 1e-4, f"{quoted} is {complex(right)}")


def quoted(where, *values):
    return pytest.param(
        *values,
        id=f"{where} {values}",
        marks=claim(where, "printed", "the other quoted frequencies"),
    )


@pytest.mark.parametrize(
    ("l", "n", "a", "omega"),
    [
        quoted("Fig. 1", 2, 3, "0.7", "0.4713-0.5843i"),
        quoted("Fig. 1", 2, 3, "0.99", "0.8695-0.2058i"),
        quoted("Fig. 3", 2, 0, "0.7", "0.5326-0.0808i"),
        quoted("Fig. 3", 2, 2, "0.7", "0.4999-0.4123i"),
        quoted("Fig. 3", 2, 6, "0.7", "0.4239-1.0954i"),
        quoted("Fig. 4", 3, 1, "0.86", "0.9840-0.2140i"),
        quoted("Fig. 5", 2, 12, "0.7", "0.4155-2.5050i"),
    ],
)
def test_quoted_frequency(check, l, n, a, omega):
    rounds_to(check, omega, frequency(check, n, a, l))


@claim("Fig. 1, right", "corrected", "ω is 0.955811 - 0.073726i, not 0.9558 - 0.07299i")
def test_frequency_near_extremality(check):
    right = frequency(check, 3, "0.999")
    check.refuted(-0.07299, right.imag)
    rounds_to(check, "0.955811-0.073726i", right)


@claim("Fig. 5, centre", "corrected", "0.4713 - 0.5843i is n = 3, not n = 0")
def test_label_of_the_roots(check):
    check.refuted(paper.number("0.4713-0.5843i"), frequency(check, 0, "0.7"))
    rounds_to(check, "0.4713-0.5843i", frequency(check, 3, "0.7"))


@claim("Fig. 6, bottom", "corrected", "0.4098 - 3.1270i is n = 15, not n = 12")
def test_label_of_the_gram_matrix(check):
    check.refuted(paper.number("0.4098-3.1270i"), frequency(check, 12, "0.7"))
    rounds_to(check, "0.4098-3.1270i", frequency(check, 15, "0.7"))


def point(n, s):
    return {
        "s": s,
        "m": 2,
        "a": "0.7",
        "omega": kerrsp.omega(s=-2, l=2, m=2, n=n, a="0.7", digits=12),
    }


@claim("Fig. 3", "printed", "moments for s = 2 lie below those for s = -2, which rise at n = 6")
def test_moments_by_spin_weight(check):
    def sizes(n, s):
        table = kerrsp.RadialOperator(**point(n, s), digits=12).moments(101)
        return [abs(complex(moment)) for moment in table]

    for n in (0, 2, 6):
        up, down = sizes(n, 2), sizes(n, -2)
        check.that(up[30] < down[30] / 100, f"at n = {n}: {up[30]} against {down[30]}")
        check.that((down == sorted(down, reverse=True)) == (n == 0), f"the trend at n = {n}")
    check.that(down[8] < down[20] < down[50] < down[100], "at n = 6 they do not rise")


@claim("Fig. 6", "printed", "the ξ matrix is full: no three-term recurrence joins a multiplex")
def test_xi_matrix_is_not_banded(check):
    matrix = check.value("heun_xi", **point(0, 2), p=20)
    check.that(all(entry != 0 for row in matrix for entry in row), "an entry vanishes")


@claim(
    "Fig. 6, top", "printed", "the floor of the Gram matrix, near 1e-40 at 64 digits, is rounding"
)
def test_floor_of_the_gram_matrix(check):
    case, floors = case_of("heun_gram", point(0, 2) | {"p": 20}), []
    for digits in (64, 96):
        with working(bits(digits)):
            gram = case.quantity.route("paper").kernel(case.record(), digits, None)
        floors.append(
            max(math.log10(abs(complex(gram[j][k]))) for j in range(21) for k in range(j))
        )
    check.that(-45 < floors[0] < -30, f"at 64 digits the floor is 1e{floors[0]:.0f}")
    check.that(abs(floors[0] - floors[1] - 32) < 4, f"32 more digits move it to 1e{floors[1]:.0f}")


@claim(
    "Fig. 7", "printed", "norms fall with k and rise with n, for coefficient vectors of length 1"
)
def test_trends_in_a_multiplex(check):
    """With a_0 = 1, as `heun_norm` has it, they rise with k."""

    def norm(heun, k):
        length = math.hypot(*(abs(complex(c)) for c in heun.coefficients(k)))
        return abs(complex(heun.norm(k))) / length

    low, high = (kerrsp.RadialOperator(**point(n, 2), digits=12).heun(20) for n in (0, 12))
    check.that(norm(low, 20) < norm(low, 10) < norm(low, 0), "the norms do not fall with k")
    check.that(norm(low, 10) < norm(high, 10), "the norms do not rise with n")
    parts = [complex(value).real for value in low.eigenvalues()]
    check.that(parts == sorted(parts, reverse=True), "at n = 0, Re λ does not order as Im λ does")
