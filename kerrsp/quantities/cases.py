"""The standard cases: what an audit asks of a code, and what the golden files hold."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from .catalogue import Case
from .regimes import MODES

#: (s, l, m, n, branch) and its spins.
_CURVES = [
    ((-2, 2, 2, 0, None), "0 0.3 0.7 0.9 0.99 0.999 0.9999"),
    ((-2, 2, 2, 1, None), "0 0.7 0.99 0.999"),
    ((-2, 2, 2, 2, None), "0.7 0.99"),
    ((-2, 2, 2, 3, None), "0.7 0.99 0.999"),
    ((-2, 2, 2, 5, None), "0 0.7 0.89 0.9 0.95"),
    ((-2, 2, 2, 6, None), "0.7 0.89 0.9 0.95"),
    ((-2, 2, 2, 7, None), "0 0.7"),
    ((-2, 2, 2, 8, 0), "0.1 0.7"),
    ((-2, 2, 2, 8, 1), "0.1 0.7"),
    ((-2, 2, 2, 9, None), "0 0.7"),
    ((-2, 2, 2, 12, None), "0.7"),
    ((-2, 2, 2, 15, None), "0.7"),
    ((-2, 2, 2, 20, None), "0 0.5"),
    ((-2, 2, 1, 0, None), "0.5 0.95"),
    ((-2, 2, 0, 0, None), "0.5 0.9 0.99"),
    ((-2, 2, 0, 3, None), "0.6"),
    ((-2, 2, -2, 0, None), "0.5 0.9 0.999"),
    ((-2, 2, -1, 2, None), "0.7"),
    ((-2, 3, 3, 1, None), "0 0.86"),
    ((-2, 3, 2, 0, None), "0.7 0.99"),
    ((-2, 4, -4, 1, None), "0.8"),
    ((-2, 7, 5, 2, None), "0.6"),
    ((-2, 12, 12, 0, None), "0.9"),
    ((-1, 1, 1, 0, None), "0 0.5 0.99"),
    ((0, 0, 0, 0, None), "0 0.5"),
    ((0, 2, 1, 1, None), "0.8"),
    ((1, 2, -1, 1, None), "0.4"),
    ((2, 2, 2, 0, None), "0 0.7"),
]
_SPHEROIDAL = [(-2, 2, 2), (-2, 3, 0), (-2, 4, -3), (0, 1, 0), (1, 2, 1), (2, 5, 2)]
_OPERATORS = [
    "s=-2 m=2 a=0 omega=0.375-0.0875i",
    "s=-2 m=2 a=0.7 omega=0.5326-0.0808i",
    "s=2 m=2 a=0.7 omega=0.4155-2.505i",
    "s=-2 m=2 a=0.999 omega=0.9558-0.0737i",
    "s=-1 m=-1 a=0.9 omega=0.2-0.09i",
    "s=0 m=0 a=0.5 omega=0.11-0.1i",
]
_WAVES = [
    *(
        f"s=-2 l=2 m=2 a=0.7 omega={w}"
        for w in ["0.5", "0.01", "3", "-0.5", "0.5-0.1i", "0.4-3i", "-0.5i", "0.5i"]
    ),
    "s=-2 l=2 m=2 a=0 omega=0.5",
    "s=-2 l=3 m=-2 a=0.99 omega=0.3",
    "s=2 l=2 m=2 a=0.9 omega=-0.8",
    "s=-1 l=1 m=0 a=0.5 omega=0.25",
    "s=0 l=4 m=3 a=0.3 omega=1",
]
_U = """1 -473.1 156|0.5 1.5 2|2.5 0.25 10|1.25 3 0.5|-3 0.5 1.5|-2.5 1.25 4|40 -20.5 3
|100.5 2.25 0.5|2 150.5 40|-60.25 3.5 30|1.5 2.5 1000|1.5 0.25 -2|0.75 3 -0.5|2.25 -1.5 -30
|0.5+1i 2-0.5i -4|0.5 1 1e-8|1.5 2.25 1e-5|2.5 -3 1e-10|0.25 0.999 0.001
|2.6+0.4i 4.3+2.1i -0.23-1.52i|-11-0.4i 14+1.7i -7.2-1.2i|1-40i 0.5+3i 0.05-0.2i|3+2i -1+1i 20i"""
_HEUNC = [
    "q=0.5 alpha=1.25 gamma=1.5 delta=0.75 epsilon=-2",
    "q=1-2i alpha=0.5+1i gamma=2.5-1i delta=-0.5+0.25i epsilon=1.5i",
    "q=-12 alpha=3 gamma=-2.5 delta=4 epsilon=0.5",
]


def _modes() -> Iterator[Case]:
    for ((s, l, m, n, branch), spins), name in product(_CURVES, ("omega", "separation")):
        for a in spins.split():
            yield Case(name, {"s": s, "l": l, "m": m, "n": n, "a": a, "branch": branch})


def _standard_lines() -> Iterator[str]:
    # At these c, ordering the eigenvalues by real part gives the same l as following the curves.
    for (s, l, m), c in product(_SPHEROIDAL, ("0.35", "-2", "9.5", "10", "0.4-0.1i", "1-0.5i")):
        yield f"spheroidal_eigenvalue s={s} l={l} m={m} c={c}"
    for operator in _OPERATORS:
        yield from (f"moment {operator} p={p}" for p in (0, 2, 10, 40))
        for name, (p, k) in product(("heun_eigenvalue", "heun_norm"), ((3, 0), (8, 8))):
            yield f"{name} {operator} p={p} k={k}"
    for wave, side, order in product(_WAVES, ("in", "up"), ("", "_derivative")):
        yield from (f"radial_{side}{order} {wave} r={r}" for r in (3, 10))
    for triple in _U.split("|"):
        yield "tricomi_u a={} b={} z={}".format(*triple.split())
    for equation, z in product(
        _HEUNC, ["0.25", "0.9", "-0.5+0.5i", "-3", "2i", "1.5+0.75i", "-20+5i"]
    ):
        yield f"heunc {equation} z={z}"


def standard() -> list[Case]:
    """The cases of an audit. Each is a single number, at parameters that are written out."""
    return [*_modes(), *map(Case.parse, _standard_lines())]


def _figure_lines() -> Iterator[str]:
    """Every case that the paper's figures show."""
    for a in ("0.7", "0.99", "0.999"):  # Figs. 1 and 2
        where = f"s=-2 l=2 m=2 n=3 a={a}"
        yield from (
            f"moment {where} p=0",
            f"weight {where} xi=0.5+0.25i",
            f"operator_constants {where}",
        )
    for s, n, p in product((-2, 2), (0, 2, 6), (0, 2, 3, 5, 10, 20, 50, 100)):  # Fig. 3
        yield f"moment s={s} l=2 m=2 n={n} a=0.7 p={p}"
    for name, p in product(("coefficients", "norm", "eigenvalue"), range(4)):  # Fig. 4
        yield f"heun_{name} s=-2 l=3 m=3 n=1 a=0.86 p={p} k={p}"
    for name, (n, p) in product(("roots", "coefficients"), ((0, 3), (3, 7), (12, 20))):  # Fig. 5
        yield f"heun_{name} s=-2 l=2 m=2 n={n} a=0.7 p={p} k={p}"
    for name, n in product(("gram", "xi"), (0, 6, 12, 15)):  # Fig. 6
        yield f"heun_{name} s=2 l=2 m=2 n={n} a=0.7 p=20"
    for name, n, k in product(("norm", "eigenvalue"), (0, 6, 12), range(21)):  # Fig. 7
        yield f"heun_{name} s=2 l=2 m=2 n={n} a=0.7 p=20 k={k}"


def _further_lines() -> Iterator[str]:
    for mode in MODES.values():
        where = " ".join(f"{name}={value}" for name, value in mode.items())
        yield from (f"{name} {where}" for name in ("omega", "separation", "operator_constants"))
        yield from (f"moment {where} p={p}" for p in (0, 2, 7, 25))
        yield f"weight {where} xi=0.3"
        yield f"scalar_product {where} f=1,-2,0.5i g=0.25,1"
        yield from (f"heun_{name} {where} p=4" for name in ("matrix", "gram", "xi"))
        for name, k in product(("eigenvalue", "coefficients", "norm", "roots"), (0, 3, 5)):
            yield f"heun_{name} {where} p=5 k={k}"
        for name, p in product(("coefficients", "sigma", "expansion"), (1, 6)):
            yield f"canonical_{name} {where} p={p}"
    for operator in _OPERATORS:
        yield f"radial_eigenvalue {operator} near=3"
        yield f"radial_eigenfunction {operator} near=3 xi=0.4"
        yield f"radial_function {operator} near=3 r=4"
    yield from (f"radial_spectrum {operator} k=3" for operator in _OPERATORS[:3])
    for (s, l, m), c in product(_SPHEROIDAL, ("1-2.5i", "9-3i")):
        yield f"spheroidal_eigenvalue s={s} l={l} m={m} c={c}"
    for (s, l, m), c in product(_SPHEROIDAL, ("0", "0.4-0.1i", "6-2i")):
        yield f"spheroidal_harmonic s={s} l={l} m={m} c={c} u=0.3"
    for s, l, m, n in ((-2, 2, 2, 0), (-2, 2, 2, 1), (-2, 2, 2, 5), (-2, 3, 3, 0), (-1, 1, 1, 0)):
        yield f"critical_spin s={s} l={l} m={m} n={n}"
    for name, (l, m), n, a in product(
        ("omega", "separation"),
        ((3, 1), (3, -3), (4, 4), (5, 2), (6, 0)),
        range(4),
        ("0.2", "0.6", "0.8"),
    ):
        yield f"{name} s=-2 l={l} m={m} n={n} a={a}"
    for omega in ("-2i", "-0.3i"):  # on a pole of Γ, and on the cut of U
        yield from (f"moment s=-2 m=0 a=0 omega={omega} p={p}" for p in (0, 3))
    yield from (f"moment s=2 m=2 a=0.5 omega=0 p={p}" for p in (0, 3))


def golden() -> list[Case]:
    """The cases that have golden values: the standard ones, the figures', and every quantity."""
    cases = [*standard(), *map(Case.parse, [*_figure_lines(), *_further_lines()])]
    return list({str(case): case for case in cases}.values())
