"""The appendices: Jacobi recurrences and norms, and the forms of the confluent Heun equation."""

import mpmath as mp
import pytest

import kerrsp
from kerrsp.validation import paper

claim = pytest.mark.claim
INDICES = pytest.mark.parametrize(("n", "alpha", "beta"), [(1, 0, 4), (3, 2, 1), (6, 5, 3)])


def ours(n, alpha, beta):
    return [
        mp.mpf(b.numerator) / b.denominator
        for b in kerrsp.jacobi_recurrence(n=n, alpha=alpha, beta=beta)
    ]


def printed(n, a, b):
    """Eq. B23 as it stands."""
    t = mp.mpf(a + b + 2 * n)
    return [
        -2 * (a + n) * (b + n) * (a + b + n + 1) / (t * (t + 1)),
        -2 * n * (b - a) * (a + b + n + 1) / (t * (t + 2)),
        2 * n * (n + 1) * (a + b + n + 1) / ((t + 1) * (t + 2)),
        -2 * (a + n) * (b + n) / (t * (t + 1)),
        -(a * a - b * b) / (t * (t + 2)),
        -2 * (n + 1) * (a + b + n + 1) / ((t + 1) * (t + 2)),
        mp.gamma(n + a + 1)
        * mp.gamma(n + b + 1)
        / ((t + 1) * mp.gamma(n + 1) * mp.gamma(n + a + b + 1)),
    ]


@claim(
    "Eqs. B20, B23a–f", "corrected", "b0, b2, b3 and b5 have the opposite sign for the standard p_n"
)
@INDICES
def test_recurrences(check, n, alpha, beta):
    u = mp.mpf("0.3")
    three = [mp.jacobi(k, alpha, beta, u) for k in (n - 1, n, n + 1)]
    slope = (1 - u * u) * mp.diff(lambda x: mp.jacobi(n, alpha, beta, x), u)
    for part, right in ((slice(0, 3), slope), (slice(3, 6), u * three[1])):
        check.refuted(mp.fdot(printed(n, alpha, beta)[part], three), right)
        check.agree(mp.fdot(ours(n, alpha, beta)[part], three), right)


@claim("Eq. B23b, e", "corrected", "b1 and b4 are 0/0 at s = m = n = 0, where both are 0")
def test_recurrences_at_the_origin(check):
    with check.refuses(ZeroDivisionError, None):
        printed(0, 0, 0)
    check.agree(ours(0, 0, 0), [0, 0, 0, 0, 0, 1, 2])  # p_0 = 1 and p_1 = u


@claim("Eqs. B21–B25", "corrected", "the norm b6 lacks the factor 2^(α+β+1)")
@INDICES
def test_norm(check, n, alpha, beta):
    p = jacobi(n, alpha, beta)
    integrand = paper.times(p, p)
    for factor in [[1, -1]] * alpha + [[1, 1]] * beta:
        integrand = paper.times(integrand, factor)
    integral = sum(2 * c / (k + 1) for k, c in enumerate(integrand) if k % 2 == 0)
    check.refuted(printed(n, alpha, beta)[6], integral)
    check.agree(ours(n, alpha, beta)[6], integral)


def jacobi(n, alpha, beta):
    """The coefficients of p_n, from its explicit sum."""
    terms = []
    for k in range(n + 1):
        term = [1]
        for factor in [[-0.5, 0.5]] * k + [[0.5, 0.5]] * (n - k):
            term = paper.times(term, factor)
        terms.append((mp.binomial(n + alpha, n - k) * mp.binomial(n + beta, k), term))
    return paper.combine(*terms)


def constants(s, m, c, sign):
    """a0 … a4 of Eq. B9; the printed a0 has sign = +1."""
    k0, k1 = mp.mpf(abs(m + s)) / 2, mp.mpf(abs(m - s)) / 2
    a0 = (
        -k0 * (2 * k1 + 1) - k1 - mp.mpf(m * m + sign * s * (s + 2)) / 2 + c * c + 2 * c * (k1 - k0)
    )
    return a0, -2 * c * (k0 + k1 + s + 1), -2 * (k0 - k1), -2 * (k0 + k1 + 1), 2 * c


@claim("Eq. B9a", "corrected", "a0 has -[m² - s(s+2)]/2; the slip is invisible at s = -2 and 0")
@claim("Eqs. B7, B9b–e, B18", "printed", "the transformed angular operator, with a1…a4")
@pytest.mark.parametrize(("s", "m"), [(-1, 2), (1, 0), (2, -3)])
def test_transformed_angular_operator(check, s, m):
    c, u, g = mp.mpc(0.5, -0.25), mp.mpf("0.3"), [1, 2, -1, 3]

    def eta(x):
        return mp.exp(c * x) * mp.sqrt((1 - x) ** abs(m + s) * (1 + x) ** abs(m - s))

    def transformed(sign):
        a0, a1, a2, a3, a4 = constants(s, m, c, sign)
        y, dy, ddy = mp.diffs(lambda x: paper.evaluate(g, x), u, 2)
        return (a0 + a1 * u) * y + (a2 + a3 * u + a4 * (1 - u * u)) * dy + (1 - u * u) * ddy

    values = list(mp.diffs(lambda x: eta(x) * paper.evaluate(g, x), u, 2))
    right = sum(paper.angular(s, m, c, u, values)) / eta(u)
    check.refuted(transformed(1), right)
    check.agree(transformed(-1), right)


def entries(s, m, c, n, power):
    """σ_n, μ_n and ν_n of Eq. B32, with its ratios of b6 raised to a power."""
    alpha, beta = abs(m + s), abs(m - s)
    (a0, a1, _, _, a4), b = constants(s, m, c, -1), ours(n, alpha, beta)
    below, above = ((ours(k, alpha, beta)[6] / b[6]) ** power for k in (max(n - 1, 0), n + 1))
    middle = a0 + a1 * b[4] + a4 * b[1] - n * (alpha + beta + n + 1)
    return below * (a1 * b[3] + a4 * b[0]), middle, above * (a1 * b[5] + a4 * b[2])


def unit(s, m, n, u):
    alpha, beta = abs(m + s), abs(m - s)
    return mp.jacobi(n, alpha, beta, u) / mp.sqrt(ours(n, alpha, beta)[6])


@claim("Eq. B32a, c", "corrected", "for normalised p_n the ratios of b6 enter as square roots")
def test_ratios_of_norms(check):
    s, m, n, c, u = -2, 1, 2, mp.mpc(2, -1), mp.mpf("0.3")
    a0, a1, a2, a3, a4 = constants(s, m, c, -1)
    y, dy, ddy = mp.diffs(lambda x: unit(s, m, n, x), u, 2)
    right = (a0 + a1 * u) * y + (a2 + a3 * u + a4 * (1 - u * u)) * dy + (1 - u * u) * ddy
    three = [unit(s, m, k, u) for k in (n - 1, n, n + 1)]
    check.refuted(mp.fdot(entries(s, m, c, n, 1), three), right)
    check.agree(mp.fdot(entries(s, m, c, n, mp.mpf(0.5)), three), right)


@claim("Eq. B33", "corrected", "the matrix that acts on the coefficients of g is the transpose")
def test_orientation(check):
    s, l, m, c, size = -2, 2, 1, mp.mpc(0.5, -0.25), 20 + check.work // 2
    case = {"s": s, "l": l, "m": m, "c": c}
    value = check.value("spheroidal_eigenvalue", 5, **case)
    rows = [entries(s, m, c, n, mp.mpf(0.5)) for n in range(size + 2)]

    def shape(transposed):
        """S(0.5) / S(-0.5) from the matrix's null vector, found from its far end."""
        g = [0] * size + [1, 0]
        for n in range(size, 0, -1):
            lower, upper = (
                (rows[n - 1][2], rows[n + 1][0]) if transposed else (rows[n][0], rows[n][2])
            )
            g[n - 1] = -((rows[n][1] + value) * g[n] + upper * g[n + 1]) / lower
        top, bottom = (sum(g[n] * unit(s, m, n, u) for n in range(size)) for u in (0.5, -0.5))
        return 3 * mp.exp(c) * top / bottom  # η(0.5) / η(-0.5) = 3 e^c

    top, bottom = (check.value("spheroidal_harmonic", **case, u=u) for u in (0.5, -0.5))
    check.refuted(shape(False), top / bottom)
    check.agree(shape(True), top / bottom)


@claim("Eqs. A4, C3–C5", "printed", "Teukolsky's operator in natural general form, with A0…A6")
def test_natural_general_form(check, point):
    x, r = paper.Radial(point), mp.mpf("3.7")
    found = kerrsp.RadialOperator(**point, digits=check.work + 5).natural_form().to_mpmath()
    s, m, w, root = x.s, x.m, x.omega, mp.sqrt(x.inner * x.outer)

    def residue(one, other):
        top = one**2 * (m * m + 4 * one**2 * w * w) - 4 * m * one**2 * w * root
        rest = 1j * m * s * root + 2 * m * one * w * root - one * other * w * (one * w + 1j * s)
        return top / (one - other) - one * (m * m + one * w * (3 * one * w + 1j * s)) + rest

    poles = [residue(x.inner, x.outer), residue(x.outer, x.inner)]
    powers = [2 * w * (2 * w - 1j * s), w * (2 * w + 2j * s), w * w]
    check.agree(found, [*powers, *poles, -2 * (s + 1), 2 * (s + 1)])
    potential = paper.evaluate(found[:3], r) + found[3] / (r - x.inner) + found[4] / (r - x.outer)
    check.agree([potential, found[5] + found[6] * r], x.teukolsky(r, [1, 1, 1])[:2])


@claim("Eq. C1", "derived", "L f = A f in the standard parameters of the confluent Heun equation")
def test_standard_parameters(check, point):
    x, xi, value = paper.Radial(point), mp.mpf("0.2"), "2.5-1i"
    found = kerrsp.RadialOperator(**point, digits=3 * check.work // 2 + 40).heun_parameters(value)
    y, dy, ddy = check.derivatives(lambda z, d: kerrsp.heunc(**found, z=z, digits=d), "-0.25")

    def f(v):
        step = v / (v - 1) + 0.25
        return (1 - v) ** (4j * x.omega - 1) * (y + dy * step + ddy * step**2 / 2)

    f0, f1, f2 = mp.diffs(f, xi, 2)
    terms = (
        (x.C0 + x.C1 * (1 - xi)) * f0,
        paper.evaluate(x.p1, xi) * f1,
        paper.evaluate(x.p2, xi) * f2,
    )
    check.vanishes(*terms, -paper.number(value) * f0)
