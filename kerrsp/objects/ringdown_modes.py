"""The modes of a ringdown, with their mirrors: how they are named, listed and solved for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from ..engine import Case, Values
from ..engine.calling import read_each
from ..engine.labels import DEGREE, OVERTONE, as_index, leaves_branch_open
from ..errors import InputError
from ..naming import exported
from ..numbers import parameters
from ..numbers.kinds import Integers, Numbers
from ..numbers.numerals import shorten
from ..numbers.precision import leaves
from ..problem.slices import Slices
from ..quantities import catalogue
from ..quantities.ringdown import AmplitudeInputs

Modes: TypeAlias = Iterable[Iterable[Any]]


@exported
class RingdownMode(NamedTuple):
    """A mode of a ringdown. A mirror mode has -conj(ω) of the mode (l, -m, n)."""

    l: float
    n: int
    mirror: bool = False
    branch: int | None = None


def label(mode: RingdownMode) -> str:
    """Name a mode in words, such as "l=2 n=0 mirror"."""
    words = f"l={mode.l} n={mode.n}"
    if mode.branch is not None:  # one of the two curves that share n = 8
        words += f" branch={mode.branch}"
    if mode.mirror:
        words += " mirror"
    return words


def read_degree(raw: object) -> float:
    """Read an angular index l, which may be a half-integer."""
    l: Any = DEGREE.read(raw)
    return as_index(l)


def read_mode(raw: Any) -> RingdownMode:
    """Read a mode. Its mirror flag must be a bool, lest (l, m, n) be taken for (l, n, mirror)."""
    import numpy

    try:
        mode = RingdownMode(*raw)
    except TypeError:
        mode = None
    if mode is None or not isinstance(mode.mirror, (bool, numpy.bool_)):
        raise InputError(
            "a mode is (l, n), since m is the object's own, or (l, n, True) for a mirror mode; "
            f"not {shorten(raw)}"
        )
    overtone = parameters.integer("n", mode.n, 0, int(OVERTONE.high))
    return RingdownMode(read_degree(mode.l), overtone, bool(mode.mirror), mode.branch)


@dataclass(frozen=True)
class Excitable:
    """The modes that some initial data can excite."""

    #: The parameters of `ringdown_amplitude`, without a mode's l and n.
    values: Values
    slices: Slices

    @classmethod
    def of(cls, given: Values) -> Excitable:
        """Check the parameters, as those of the amplitude of a mode that is sure to exist."""
        least = max(abs(parameters.exact(name, given[name]).re) for name in ("s", "m"))
        case = catalogue.case_of("ringdown_amplitude", {"j": least, **given, "l": least, "n": 0})
        values = {name: x for name, x in case.values.items() if name not in ("l", "n")}
        return cls(values, case.record().slices)

    def case(self, mode: RingdownMode) -> Case:
        """Build the checked case of a mode's amplitude. A mirror mode gets the case at -m."""
        m = -self.values["m"] if mode.mirror else self.values["m"]
        labels = {"l": mode.l, "m": m, "n": mode.n, "branch": mode.branch}
        return catalogue.case_of("ringdown_amplitude", {**self.values, **labels})

    def record(self, mode: RingdownMode) -> AmplitudeInputs:
        """Build the inputs of a mode's amplitude. Those of a mirror mode have the data's m."""
        inputs: AmplitudeInputs = self.case(mode).record()
        if mode.mirror:
            return replace(inputs, m=-inputs.m, mirror=True)
        return inputs

    def modes(self, l: Numbers | None, n: Integers) -> list[RingdownMode]:
        """List modes, each followed by its mirror. By default l is j and its nearest degrees."""
        if l is None:
            l = self.slices.degrees(reach=1)
        degrees = leaves(read_each(DEGREE, l))
        overtones = leaves(read_each(OVERTONE, n))
        modes = []
        for degree, overtone, mirror in product(degrees, overtones, (False, True)):
            m = -self.values["m"] if mirror else self.values["m"]
            is_pair = leaves_branch_open({**self.values, "l": degree, "m": m, "n": overtone})
            # The label n = 8 can name a pair of curves, but at a = 0 it names only ω = -2i.
            has_two_branches = is_pair and self.values["a"] != 0
            branches = (0, 1) if has_two_branches else (None,)
            for branch in branches:
                modes.append(RingdownMode(as_index(degree), overtone, mirror, branch))
        for mode in modes:
            self.case(mode)  # refuses labels that name no mode
        return list(dict.fromkeys(modes))  # each mode once, in order
