"""What a careful user of mpmath would write, for each benchmark. None of it uses the reference."""

import mpmath as mp

from kerrsp.validation.paper import Radial


def moments(point, count):
    """`hyperu` for each moment."""
    x = Radial(point)
    raw = [mp.gamma(x.B0 + p + 1) * mp.hyperu(1 + x.B0 + p, -x.B1, -x.B2) for p in range(count)]
    return [value / raw[1] for value in raw]


def gram(point, p):
    """The paper's recipe: `hyperu` for each moment, `eig`, and two matrix products."""
    x, table, matrix = Radial(point), moments(point, 2 * p + 1), mp.zeros(p + 1)
    for q in range(p + 1):
        matrix[q, q] = -q * (x.C3 + 2 * (x.C4 + q - 1))
        if q:
            matrix[q, q - 1] = x.mu(q - 1) - x.mu(p)
            matrix[q - 1, q] = q * (x.B0 + q)
    vectors, orders = mp.eig(matrix)[1], range(p + 1)
    raw = vectors.T * mp.matrix([table[j : j + p + 1] for j in orders]) * vectors
    norms = [mp.sqrt(raw[k, k]) for k in orders]
    return [[raw[j, k] / (norms[j] * norms[k]) for k in orders] for j in orders]


def _angular(s, m, c, value, depth=54):
    """Leaver's angular fraction."""
    k1, k2, tail = mp.mpf(abs(m - s)) / 2, mp.mpf(abs(m + s)) / 2, 0
    constant = 2 * c * (2 * k1 + s + 1) - (k1 + k2) * (k1 + k2 + 1) + c * c + s * (s + 1) + value
    for n in range(depth, 0, -1):
        beta = n * (n - 1) + 2 * n * (k1 + k2 + 1 - 2 * c) - constant
        tail = -2 * n * (n + 2 * k1) * 2 * c * (n + k1 + k2 + s) / (beta - tail)
    return -constant - tail


def leaver(label, omega, value, depth):
    """The secant method on Leaver's plain fraction, for a fundamental mode, from close seeds."""
    s, m, a = label["s"], label["m"], mp.mpf(label["a"])

    def radial(w):
        nonlocal value
        value = mp.findroot(
            lambda x: _angular(s, m, a * w, x), (value, value + 1e-12), verify=False
        )
        x, tail = Radial({"s": s, "m": m, "a": a, "omega": w}), 0
        constant, linear = x.C0 + x.C1 - value, x.C3 + 2 * x.C4 - 2
        for n in range(depth, 0, -1):
            coupling = ((n - 1) * (x.C4 + (n - 2)) - x.C1) * (n * (x.B0 + n))
            tail = coupling / (constant - n * (linear + 2 * n) - tail)
        return constant - tail

    old, new = omega, omega + mp.mpf("1e-11")
    before = radial(old)
    while abs(new - old) > mp.mpf(10) ** -42:  # the error after such a step is below 1e-66
        now = radial(new)
        old, before, new = new, now, new - now * (new - old) / (now - before)
    return new


def contour(point, p):
    """`quad` on the reference's keyhole: a circle of radius 1/4, and a ray."""
    x = Radial(point)
    best = -mp.arg(-x.B2)
    angle = mp.sign(best) * min(abs(best), mp.pi / 4 + abs(best) / 2)
    start, direction = mp.log(0.25) + 1j * angle, mp.expj(angle)

    def integral(power):
        def density(w):
            t = mp.exp(w)
            return mp.exp(
                (x.B0 + 1 + power) * w - (x.B0 + x.B1 + 2 + power) * mp.log(1 + t) + x.B2 * t
            )

        circle = mp.quad(density, [start, start + 2j * mp.pi])
        ray = mp.quad(lambda r: density(mp.log(r * direction)) / r, [0.25, mp.inf])
        return circle / mp.expm1(2j * mp.pi * x.B0) + ray

    return integral(p) / integral(1)
