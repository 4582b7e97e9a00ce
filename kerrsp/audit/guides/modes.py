"""What an audit knows of quasinormal frequencies and separation constants."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from flint import acb, arb

from ...engine import Case
from ...engine.labels import PAIR, has_pair
from ...engine.parameter import Values
from ...errors import KerrspError
from ...numbers.exact import rational
from ...numbers.numerals import Numeral, agreement, tenths
from ...numbers.value import data
from ...problem import labels
from ...quantities.catalogue import case_of
from ...quantities.modes import OMEGA, SEPARATION, ModeInputs
from . import conventions
from .conventions import KERR
from .differences import Convention, Finding, Lookalike, Lookup, Suspect, neighbours
from .guide import AuditGuide, Headings, Mistakes

#: How many overtones either side a wrong value is compared with.
OVERTONE_REACH = 4
#: Two frequencies are taken for the same if, computed to COMPARED digits, they share SAME.
COMPARED, SAME = 8, 7
#: A mode near a wrong value is sought to at most this many of the value's figures.
MOST_SOUGHT = 30


def _rough_omega(inputs: ModeInputs) -> acb:
    """Estimate ω quickly, by the seed of its mode. `part` mirrors it if the case asks for that."""
    return inputs.part([acb(inputs.mode_at_spin.seed().omega)], OMEGA)


def _rough_separation(inputs: ModeInputs) -> acb:
    """Estimate A quickly, by the seed of its mode. `part` mirrors it if the case asks for that."""
    pair = [acb(0), acb(inputs.mode_at_spin.seed().separation)]  # (ω, A), with ω unused
    return inputs.part(pair, SEPARATION)


def _opposite_m(values: Values) -> Values:
    """Give the changes of parameters that name the same overtone at -m.

    A mode that is given by a guess `near` gets the guess -conj(near). The parameter `branch` tells
    the two curves of the n = 8 pair apart. It is dropped, by a change to None, unless the mode at
    -m is one of that pair.
    """
    if "near" in values:
        return {"m": -values["m"], "near": values["near"].conjugate() * -1}
    changes = {"m": -values["m"], "branch": None}
    if has_pair({**values, **changes}):
        changes["branch"] = values.get("branch", 0)
    return changes


def at_opposite_m(case: Case) -> Case:
    """Give the case of the same overtone at -m."""
    return case.changed(**_opposite_m(case.values))


def _at_positive_m(case: Case) -> Case:
    """Give the case of the same overtone at |m|."""
    return at_opposite_m(case) if case.values["m"] < 0 else case


MIRROR = Convention("mirror", "the mirror mode, -conj(ω) at -m", tested=at_opposite_m)


def _mirrors(sign: int) -> tuple[Convention, Convention]:
    """Build the conventions mirror and negative-m-mirror, for ω if `sign` is -1, or A if 1.

    A mirror mode has -conj(ω) and conj(A) of the mode at -m.
    """

    def mirror(case: Case, lookup: Lookup) -> acb:
        return sign * lookup(at_opposite_m(case)).conjugate()

    def mirrored_if_negative(case: Case, lookup: Lookup) -> acb:
        return mirror(case, lookup) if case.values["m"] < 0 else lookup(case)

    return (
        conventions.acting(MIRROR, mirror),
        Convention(
            "negative-m-mirror",
            "for m < 0, the mirror of the prograde mode",
            value=mirrored_if_negative,
            tested=_at_positive_m,
        ),
    )


def _as_lambda(case: Case, lookup: Lookup) -> acb:
    """Convert A to λ = A + c² - 2mc, where c = aω."""
    c = lookup(case_of("omega", case.values)) * rational(case.values["a"])
    return lookup(case) + c * (c - int(2 * case.values["m"]))


def other_modes(case: Case) -> Iterator[Lookalike]:
    """Yield the lookalikes of a mode: other overtones, nearest first, and then other l and m."""
    values = case.values
    if "n" not in values:  # the mode is given by a guess, and not by its label
        return
    own = values["n"]
    # The fundamental is always tried. The caller skips the case itself, and any n that is no case.
    overtones = {0, *range(own - OVERTONE_REACH, own + OVERTONE_REACH + 1)}
    for n in sorted(overtones, key=lambda n: abs(n - own)):
        # Only the n = 8 pair has a `branch`. For any other mode, a change to None drops it.
        if n == PAIR and has_pair(values):
            for branch in (0, 1):
                yield Lookalike(
                    f"the n = {n} overtone, branch {branch}", {"n": n, "branch": branch}
                )
        else:
            yield Lookalike(f"the n = {n} overtone", {"n": n, "branch": None})
    for other in neighbours(case):
        if "m" in other.changes:
            changes = _opposite_m(values)
        else:
            changes = {**other.changes, "branch": None}
        yield other._replace(changes=changes)


def _identify(suspect: Suspect) -> Finding | None:
    """Diagnose whether a wrong frequency is a quasinormal mode at all.

    It may be the algebraically special frequency, another mode of the same l and m, or no mode.
    Return None if a convention changes the value, which then cannot serve as a guess for ω.
    """
    case = suspect.case
    guess = Numeral(suspect.value.re, suspect.value.im)
    ours = data(case.evaluate(COMPARED, prove=False))
    is_changed_by_convention = agreement(suspect.expected, ours, COMPARED) < SAME
    if is_changed_by_convention:
        return None
    special_n = labels.special_overtone(case.values["s"], case.values["l"])
    if special_n and not case.values["a"]:  # at a = 0 it is ω = -i n / 4, for this special n
        special_omega = Numeral(Decimal(0), Decimal(-special_n) / 4)
        reached = agreement(guess, special_omega, cap=9)
        if reached > 4:  # a match to over 4 digits is taken as no coincidence
            text = "it is the algebraically special frequency, which is no ordinary mode"
            return Finding(text, reached)
    try:  # seek the mode nearest the value, with two spare digits
        digits = min(guess.figures, MOST_SOUGHT) + 2
        nearest = case.changed(n=None, branch=None, near=guess).evaluate(max(digits, COMPARED))
    except KerrspError:
        return Finding("no mode with this l and m was found near it")
    reached = tenths(agreement(guess, data(nearest), guess.figures))
    is_a_mode = reached >= suspect.needed
    if is_a_mode and agreement(data(nearest), ours, COMPARED) < SAME:
        proof = " (proved)" if nearest.evidence == "enclosed" else ""
        return Finding(f"it is a true mode{proof}, but not this one, to {reached} digits", reached)
    return Finding(f"there is no mode here: the nearest found is {nearest:.6f}".replace("j", "i"))


def _times_horizon(case: Case, lookup: Lookup) -> acb:
    """Convert Mω to ω r+."""
    return lookup(case) * conventions.horizon_radius(case.values["a"])


def _cycles(omega: acb) -> arb:
    """Compute the frequency in cycles, f = Re ω / 2π."""
    return omega.real / (2 * arb.pi())


def _damping_time(omega: acb) -> arb:
    """Compute τ = -1 / Im ω."""
    return -1 / omega.imag


def _quality_factor(omega: acb) -> arb:
    """Compute Q = π f τ = Re ω / (-2 Im ω)."""
    return omega.real / (-2 * omega.imag)


def _in_units(names: list[str], units: dict[str, Fraction]) -> Headings:
    """List the headings that state a unit, as f (Hz) and tau/ms do.

    `units` gives the factor by which a cell in each unit exceeds our value.
    """
    factors = {}
    for name in names:
        for unit, factor in units.items():
            factors[f"{name} {unit}"] = factors[f"{name}/{unit}"] = factor
    return Headings(units=factors, must_be_named=True)


_HERTZ = {"Hz": Fraction(1), "kHz": Fraction(1, 1000)}
_SECONDS = {"s": Fraction(1), "sec": Fraction(1), "ms": Fraction(1000), "mus": Fraction(10**6)}
_MIRROR = "its mirror, which belongs to -m"
SEPARATION_HEADINGS = ("A", "Alm", "Alms", "Almn", "separation constant", "lambda")
GUIDES = [
    AuditGuide(
        "omega",
        conventions=(
            *_mirrors(sign=-1),
            conventions.CONJUGATE,
            conventions.acting(conventions.POSITIVE_IM, conventions.conjugated),
            conventions.acting(conventions.TWO_M_OMEGA, conventions.doubled),
            conventions.acting(conventions.TIMES_HORIZON, _times_horizon),
            *conventions.LABELLING,
            conventions.SWAPPED,
        ),
        mistakes=Mistakes(
            other_modes, rough=_rough_omega, identify=_identify, minus_conjugate=_MIRROR
        ),
        headings=Headings(forms={"f": _cycles, "tau": _damping_time, "Q": _quality_factor}),
    ),
    AuditGuide(
        "separation",
        conventions=(conventions.acting(conventions.LAMBDA, _as_lambda), *_mirrors(sign=1), *KERR),
        mistakes=Mistakes(other_modes, rough=_rough_separation, minus_conjugate=_MIRROR),
        headings=Headings(SEPARATION_HEADINGS),
    ),
    AuditGuide(
        "frequency_hz",
        conventions=conventions.LABELLING,
        mistakes=Mistakes(other_modes),
        headings=_in_units(["f", "freq", "frequency"], _HERTZ),
    ),
    AuditGuide(
        "damping_time",
        conventions=conventions.LABELLING,
        mistakes=Mistakes(other_modes),
        headings=_in_units(["tau", "damping time"], _SECONDS),
    ),
    AuditGuide("critical_spin", unproved="that the list is complete"),
]
