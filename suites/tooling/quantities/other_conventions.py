"""Codes with each convention, written from the table in docs/audit.md with the public functions.

A habit takes a quantity's name and the code's own parameters, and gives what that code would print.
"""

from fractions import Fraction

import mpmath as mp

import kerrsp
from kerrsp.quantities.catalogue import QUANTITIES

DIGITS = 16
FREQUENCIES = ("omega", "massive_omega", "bound_state", "total_transmission")


def number(text):
    return mp.mpmathify(str(text).replace("i", "j"))


def ours(name, x, **changes):
    if name.startswith(("spheroidal", "mixing")) and "omega" in x:
        x = dict(x)
        x["c"] = number(x.pop("a")) * number(x.pop("omega"))
    return getattr(kerrsp, name)(
        **x | changes, digits=min(DIGITS, QUANTITIES[name].most_digits), prove=False
    ).to_mpmath()


def each(function, value):
    return [each(function, x) for x in value] if isinstance(value, list) else function(value)


def moved(x, function, *names):
    return x | {key: mp.nstr(function(number(x[key])), 25) for key in names if key in x}


def two_m_omega(name, x):
    factor = {"omega": 2, "excitation_factor": Fraction(4) ** -x.get("s", 0)}.get(name, 1)
    return each(lambda y: y * factor, ours(name, moved(x, lambda w: w / 2, "omega")))


def positive_im(name, x):
    return (
        ours(name, moved(x, mp.conj, "omega"))
        if name not in FREQUENCIES
        else mp.conj(ours(name, x))
    )


def retrograde(name, x):
    """The same orbit, seen from the other pole, where its spin is positive and its x reversed."""
    if float(x["a"]) >= 0:
        return ours(name, x)
    turned = x | {"a": str(x["a"]).lstrip("-"), "x": -float(x.get("x", 1))}
    if "r" in x:
        turned |= {"r": None, "p": x["r"], "e": 0} | ({"k": 0, "n": 0} if "l" in x else {})
    return ours(name, turned)


def mirror(name, x):
    if name == "ringdown_amplitude":
        data = {key: x[key] for key in x if key not in ("l", "n")}
        mode = x["l"], x["n"], True
        return kerrsp.Ringdown(**data, digits=DIGITS).amplitudes([mode])[0].to_mpmath()
    return mp.conj(ours(name, x, m=-x["m"])) * (-1 if name == "omega" else 1)


def as_lambda(name, x):
    c = number(x["c"]) if "c" in x else number(x["a"]) * ours("omega", x)
    return ours(name, x) + c * c - 2 * x["m"] * c


def coefficients(x):
    first = max(abs(x["s"]), abs(x["m"]))
    spheroid = {key: x[key] for key in "slmc"}
    return dict(enumerate(ours("mixing", spheroid, j=range(first, x["l"] + 14)), first))


def toolkit(name, x, power=None):
    """The sum of Goldberg's harmonics, with the mixing coefficients."""
    total = sum(c * ours(name, x, l=j, c=0) for j, c in coefficients(x).items())
    power = max(x["m"], -x["s"]) if power is None else power
    return total * (-1) ** abs(power) / mp.sqrt(2 * mp.pi)


def bilinear(name, x):
    root = mp.sqrt(sum(c * c for c in coefficients(x).values()))
    return (ours(name, x) if name == "mixing" else toolkit(name, x)) / root


def real_at_equator(name, x):
    spheroid = {key: x[key] for key in "slmc"}
    middle, edge = (toolkit("spheroidal_harmonic", spheroid | {"u": u}) for u in (0, -0.999))
    phase = abs(middle) / middle
    if name == "mixing":
        return ours(name, x) * phase * mp.sign(phase.real)
    sign = mp.sign((edge * phase).real) * (-1) ** (x["l"] - max(x["m"], x["s"]))
    return toolkit(name, x) * phase * sign * mp.sqrt(2 * mp.pi)


def leaver_sign(name, x):
    beside_the_pole = ours("spheroidal_harmonic", x, c=0, u=-0.999)
    return ours(name, x) * mp.sign(beside_the_pole.real)


def times_horizon(name, x):
    radius = 1 + mp.sqrt(1 - number(x["a"]) ** 2)
    factor = radius if name == "omega" else 1
    return each(lambda y: y * factor, ours(name, moved(x, lambda w: w / radius, "omega")))


def largest_real(name, x):
    largest = max(coefficients(x).values(), key=abs)
    return ours(name, x) * abs(largest) / largest


def both_m(name, x):
    return ours(name, x) + ours(name, x, **{key: -x[key] for key in "mkn" if key in x})


def maple(name, x):
    alpha, beta, gamma, delta, eta = (number(x[key]) for key in MAPLE)
    q = ((beta + 1) * alpha - (gamma + 1) * beta - gamma) / 2 - eta
    heun = q, delta + alpha * (beta + gamma + 2) / 2, beta + 1, gamma + 1, alpha, x["z"]
    return getattr(kerrsp, name)(*heun, digits=DIGITS).to_mpmath()


MAPLE = ("alpha", "beta", "gamma", "delta", "eta")
CONVENTIONS = {
    "2i-omega": lambda name, x: ours(name, x) / 1j,
    "2M-omega": two_m_omega,
    "2M-time": lambda name, x: ours(name, moved(x, lambda time: 2 * time, "time")),
    "2M-spin": lambda name, x: ours(name, moved(x, lambda a: 2 * a, "a")),
    "both-ends": lambda name, x: sum(
        ours(f"{name.rpartition('_')[0]}_{end}", x) for end in ("infinity", "horizon")
    ),
    "both-helicities": lambda name, x: ours(name, x) + ours(name, x, s=-x["s"]),
    "both-m": both_m,
    "conjugate": lambda name, x: each(mp.conj, ours(name, moved(x, mp.conj, "omega", "c"))),
    "conjugate-mixing": lambda name, x: mp.conj(ours(name, x)),
    "d-theta": lambda name, x: -mp.sqrt(1 - number(x["u"]) ** 2) * ours(name, x),
    "d-tortoise": lambda name, x: (1 - 2 / number(x["r"])) * ours(name, x),
    "energy-rate": lambda name, x: 2 * ours(name, x) - (name == "bound_state") * ours(name, x).real,
    "flip-s": lambda name, x: ours(name, x, s=-x["s"]),
    "free-normalisation": lambda name, x: ours(name, x) * (3 - x["l"] * 1j),
    "lambda": as_lambda,
    "largest-real": largest_real,
    "leaver-sign": leaver_sign,
    "maple": maple,
    "mirror": mirror,
    "n-from-1": lambda name, x: ours(name, x, n=x["n"] - 1),
    "n-k": lambda name, x: ours(name, x, k=x["n"], n=x["k"]),
    "negative-a-retrograde": retrograde,
    "negative-m-mirror": lambda name, x: mirror(name, x) if x["m"] < 0 else ours(name, x),
    "omega-rplus": times_horizon,
    "pair-as-8-and-9": lambda name, x: ours(name, x, n=8, branch=x["n"] - 8),
    "positive-im": positive_im,
    "positive-m": lambda name, x: ours(name, x) / 2,
    "principal-n": lambda name, x: ours(name, x, n=x["n"] - x["l"] - 1),
    "prolate": lambda name, x: ours(name, moved(x, lambda c: 1j * c, "c")),
    "real-at-equator": real_at_equator,
    "swapped": lambda name, x: each(lambda y: mp.mpc(y.imag, y.real), ours(name, x)),
    "toolkit": toolkit,
    "toolkit-bilinear": bilinear,
    "toolkit-sign-m": lambda name, x: toolkit(name, x, x["m"]),
}
