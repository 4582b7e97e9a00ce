"""The catalogue of quantities, and the way from a case to its value."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError
from ..numbers import parameters
from ..numbers.numerals import shorten
from ..numbers.parameters import Reader, disc, integer, real, spell, suggest
from ..numbers.precision import working
from ..numbers.value import Value, rounded
from ..problem import labels
from . import routes
from .route import Inputs, Method

MAX_MODE_L = 12
#: Limit of |ω| r and |ε z|, with which the number of Taylor steps grows.
MAX_PHASE = 20_000

READERS: dict[str, Reader] = {
    "s": integer(-2, 2),
    "l": integer(0, 50),
    "m": integer(-50, 50),
    "n": integer(0, 50),
    "branch": integer(0, 1),
    "a": real("0", parameters.MAX_SPIN),
    "omega": disc(100),
    "c": disc(100),
    "u": real("-1", "1"),
    "xi": disc(1000),
    "p": integer(0, 200),
    "k": integer(0, 200),
    "near": disc(10**6),
    "r": real("1", "1000000"),
    "f": parameters.polynomial,
    "g": parameters.polynomial,
    "z": disc(10**6),
    **dict.fromkeys(("q", "alpha", "gamma", "delta", "epsilon"), disc(10**4)),
}


@dataclass(frozen=True)
class Quantity:
    """A catalogue entry."""

    name: str
    signature: str
    summary: str
    methods: Mapping[str, Method]
    scalar: bool = True
    #: Readers that differ from READERS.
    readers: Mapping[str, Reader] = field(default_factory=dict)
    #: Conditions that join several parameters.
    check: Callable[[Inputs], None] = lambda _: None

    @property
    def required(self) -> list[str]:
        """The parameters of the plain form."""
        return self.signature.split()

    @property
    def accepted(self) -> list[str]:
        """All its parameters, in the order in which they are printed."""
        names = set(self.required)
        if names & {"omega", "n"}:
            names |= {"l", "n", "branch"}
            return [name for name in READERS if name in names]
        return self.required

    def read(self, name: str, raw: Any) -> Any:
        """One parameter's exact value."""
        if name not in self.accepted:
            raise InputError(
                f"{self.name} has no parameter {shorten(name)}; {suggest(name, self.accepted)}"
            )
        return self.readers.get(name, READERS.get(name, parameters.exact))(name, raw)

    def method(self, name: str | None) -> Method:
        """A method by name, or the reference."""
        if name is not None and name not in self.methods:
            raise InputError(
                f"{self.name} has no method {shorten(name)}; {suggest(name, self.methods)}"
            )
        return self.methods[name or next(iter(self.methods))]


def _k_within_p(x: Inputs) -> None:
    if x.k > x.p:
        raise InputError(f"k must not exceed p, but k = {x.k} and p = {x.p}")


def _outside_horizon(x: Inputs) -> None:
    if (x.r - 1) ** 2 <= 1 - x.a**2:
        raise InputError(
            f"r = {spell(x.r)} is not outside the horizon, r+ = {1 + float(1 - x.a**2) ** 0.5:.6g}"
        )
    if "omega" in x.values and abs(complex(x.omega)) * x.r > MAX_PHASE:
        raise InputError(f"|omega| r is limited to {MAX_PHASE}")


def _off_cut(name: str) -> Callable[[Inputs], None]:
    def check(x: Inputs) -> None:
        point = x.values[name]
        if not point.im and point.re >= 1:
            raise InputError(
                f"{name} lies on the cut [1, ∞); add a small imaginary part to choose a side"
            )

    return check


def _weight_domain(x: Inputs) -> None:
    if not x.xi.im and not 0 < x.xi.re < 1:
        raise InputError("xi lies on a cut of the weight: a real xi must have 0 < xi < 1")


def _heunc_domain(x: Inputs) -> None:
    _off_cut("z")(x)
    if (order := x.gamma.integer()) is not None and order <= 0:
        raise InputError("gamma must not be 0, -1, -2, …: y(0) = 1 then selects no single solution")
    if abs(complex(x.epsilon * x.z)) > MAX_PHASE:
        raise InputError(f"|epsilon z| is limited to {MAX_PHASE}")


def _entries() -> list[Quantity]:
    mode, op = "s l m n a", "s m a omega"
    order, member = f"{op} p", f"{op} p k"
    q, r = Quantity, routes
    solutions = [
        q(
            f"radial_{short}{'_derivative' * derivative}",
            "s l m a omega r",
            f"{'dR/dr of the' if derivative else 'The'} {name} solution, at unit transmission.",
            r.homogeneous(name, derivative),
            check=_outside_horizon,
        )
        for short, name in (("in", "ingoing"), ("up", "outgoing"))
        for derivative in (0, 1)
    ]
    # fmt: off
    return [
        q("omega", mode, "The quasinormal frequency Mω.", r.mode(0)),
        q("separation", mode, "The mode's separation constant A.", r.mode(1)),
        q("critical_spin", "s l m n", "Every spin a* up to 0.9999 at which Im B0 = 0.",
          r.CRITICAL_SPIN, False),
        q("spheroidal_eigenvalue", "s l m c", "The angular eigenvalue A.", r.SPHEROIDAL_EIGENVALUE),
        q("spheroidal_harmonic", "s l m c u", "S(u) at u = cos θ, with ∫ S² du = 1.",
          r.SPHEROIDAL_HARMONIC),
        q("operator_constants", op, "C0 … C4, B0, B1, B2.", r.CONSTANTS, False),
        q("weight", f"{op} xi", "The weight W(ξ), principal branch.", r.WEIGHT,
          check=_weight_domain),
        q("moment", order, "⟨ξ^p⟩, with ⟨ξ^1⟩ = 1.", r.MOMENT, readers={"p": integer(0, 10_000)}),
        q("scalar_product", f"{op} f g", "⟨f|g⟩ for two lists of coefficients.", r.SCALAR_PRODUCT),
        q("heun_matrix", order, "The tridiagonal matrix of order p.", r.HEUN_MATRIX, False),
        q("heun_eigenvalue", member, "λ_pk, ordered by Im λ.", r.HEUN_EIGENVALUE,
          check=_k_within_p),
        q("heun_coefficients", member, "The coefficients of y_pk, with a_0 = 1.",
          r.HEUN_COEFFICIENTS, False, check=_k_within_p),
        q("heun_norm", member, "η_pk, the principal root of ⟨y|y⟩ for a_0 = 1.", r.HEUN_NORM,
          check=_k_within_p),
        q("heun_roots", member, "The roots of y_pk, by real part.", r.HEUN_ROOTS, False,
          check=_k_within_p),
        q("heun_gram", order, "⟨y_pj|y_pk⟩ of the normalised polynomials.", r.HEUN_GRAM, False),
        q("heun_xi", order, "⟨y_pj|ξ|y_pk⟩ of the normalised polynomials.", r.HEUN_XI, False),
        q("canonical_coefficients", order, "The coefficients of the orthonormal u_p.",
          r.CANONICAL_COEFFICIENTS, False),
        q("canonical_sigma", order, "σ_p0 … σ_p7.", r.CANONICAL_SIGMA, False),
        q("canonical_expansion", order, "The c_pk in u_p = Σ c_pk y_pk.",
          r.CANONICAL_EXPANSION, False),
        q("radial_eigenvalue", f"{op} near", "The radial eigenvalue A nearest `near`.",
          r.RADIAL_EIGENVALUE),
        q("radial_spectrum", f"{op} k", "The k radial eigenvalues of least modulus.",
          r.RADIAL_SPECTRUM, False, readers={"k": integer(1, 50)}),
        q("radial_eigenfunction", f"{op} near xi", "f(ξ) with f(0) = 1, for the A nearest `near`.",
          r.RADIAL_EIGENFUNCTION, check=_off_cut("xi")),
        q("radial_function", f"{op} near r", "R(r) = μ f, for the A nearest `near`.",
          r.RADIAL_FUNCTION, check=_outside_horizon),
        *solutions,
        q("tricomi_u", "a b z", "Tricomi's U(a, b, z), for -π < arg z ≤ π.", r.TRICOMI_U,
          readers={"a": disc(10**4), "b": disc(10**4)}),
        q("heunc", "q alpha gamma delta epsilon z", "The confluent Heun function with y(0) = 1.",
          r.HEUNC, check=_heunc_domain),
    ]
    # fmt: on


QUANTITIES = {quantity.name: quantity for quantity in _entries()}


def quantity(name: str) -> Quantity:
    """An entry by name."""
    if name not in QUANTITIES:
        raise InputError(f"there is no quantity {shorten(name)}; {suggest(name, QUANTITIES)}")
    return QUANTITIES[name]


def _check_labels(values: dict[str, Any]) -> None:
    if "l" in values:
        for name in "sm":
            if values["l"] < abs(values[name]):
                raise InputError(
                    f"l must be at least |{name}|, which is {abs(values[name])}, not {values['l']}"
                )
    if "n" in values:
        if values["l"] > MAX_MODE_L:
            raise InputError(f"modes are limited to l ≤ {MAX_MODE_L}, but l = {values['l']}")
        mode = Inputs(values).mode
        if values.get("a") != 0 or mode.branch:  # at a = 0 neither branch exists yet
            labels.check_branch(mode)
        if not labels.is_pair(mode.s, mode.l, mode.m, mode.n):
            values.pop("branch", None)


class Case:
    """A quantity with exact, checked parameters."""

    def __init__(self, name: str, given: Mapping[str, Any]) -> None:
        self.quantity = entry = quantity(name)
        values = {key: entry.read(key, raw) for key, raw in given.items() if raw is not None}
        needed = entry.required
        self.names_mode = "omega" in needed and "omega" not in values and "n" in values
        if self.names_mode:
            needed = [key for key in dict.fromkeys([*needed, "l"]) if key != "omega"]
        elif "omega" in values and (extra := sorted(set(values) - set(needed))):
            raise InputError(
                f"give either omega, or l and n to name a mode; {extra[0]} cannot go with omega"
            )
        if missing := [key for key in needed if key not in values]:
            hint = " (or l and n, to name a mode)" if "omega" in missing else ""
            raise InputError(f"{name} needs {', '.join(missing)}{hint}")
        _check_labels(values)
        self.inputs = Inputs({key: values[key] for key in entry.accepted if key in values})
        entry.check(self.inputs)

    @classmethod
    def parse(cls, line: str) -> Case:
        """The case that `str` printed."""
        name, *words = line.split() or [""]
        return cls(name, parameters.assignments(words))

    @property
    def parameters(self) -> dict[str, int | str]:
        """Integers and exact decimal strings."""
        return {name: spell(value) for name, value in self.inputs.values.items()}

    def changed(self, **changes: Any) -> Case:
        """The same quantity at other parameters; None removes one."""
        return Case(self.quantity.name, {**self.inputs.values, **changes})

    def __str__(self) -> str:
        return " ".join([self.quantity.name, *(f"{k}={v}" for k, v in self.parameters.items())])

    def apply(self, method: Method, digits: int, name: str | None = None) -> Value:
        """Run a method on these parameters."""
        with working(64):  # so that nothing depends on the caller's precision
            balls = (method.run_at_mode if self.names_mode else method.run)(self.inputs, digits)
        evidence = "enclosed" if method.enclosed and not self.names_mode else "converged"
        return Value(
            name or self.quantity.name, self.parameters, rounded(balls, digits), digits, evidence
        )

    def evaluate(self, digits: Any = 64, method: str | None = None) -> Value:
        """The value to `digits`, or an error that says why not."""
        return self.apply(self.quantity.method(method), parameters.digit_count(digits))
