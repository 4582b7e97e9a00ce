"""Like rows: those that differ only in their values and in inputs such as a and ω.

The claims of the first such row are the models for the others, of which only the numbers are read.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...engine import Values
from ...numbers.numerals import Numeral
from ..guides.index import guide_of
from ..judge.claims import Claim
from .fields import Field
from .layout import Layout

#: The inputs along which long tables run. None of them decides how the rest of a row is read.
RUNNING = ("a", "omega", "c", "u", "theta", "r")
#: No more models are kept than this, so that memory stays flat.
MOST_MODELS = 5000


class LikeRow(NamedTuple):
    """A row as its models, with its own value for each of them, and its own running inputs."""

    models: list[Claim]
    values: list[Numeral]
    inputs: dict[str, Numeral]


def _columns(fields: Iterable[Field]) -> set[int]:
    """Collect the columns that some fields occupy."""
    return {column for field in fields for column in field.columns}


class Likeness:
    """A reader of like rows."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._running = {name: x for name, x in layout.roles.inputs.items() if name in RUNNING}
        own = _columns([*self._running.values(), *layout.roles.values])
        labels = _columns(x for x in layout.roles.inputs.values() if x.name not in RUNNING)
        #: The columns in which like rows are equal.
        self._shared = sorted(labels | (layout.guarded - own))
        #: The models, by those cells and the fixed parameters.
        self._models: dict[tuple[object, ...], list[Claim]] = {}

    def _is_model(self, claim: Claim, fixed: Values) -> bool:
        """Tell whether a claim would be made in the same way for any other running inputs."""
        assumed = [x.name for x in guide_of(claim.quantity).physics.assumed]
        is_tested = any(name in self._running for name in (*assumed, *fixed))
        is_renamed = not claim.cells.keys() <= self._layout.roles.inputs.keys()
        return not (is_tested or is_renamed)

    def _key(self, row: Sequence[str], fixed: Values) -> tuple[object, ...]:
        return *[row[k] for k in self._shared], *fixed.items()

    def _numbers(self, row: Sequence[str], models: list[Claim]) -> LikeRow | None:
        """Read a row's own numbers, or return None unless all are plain decimals."""
        like = LikeRow(models, [], {})
        for field in self._layout.roles.values:
            if not (value := field.plain(row)):
                return None
            like.values.append(value)
        for name, field in self._running.items():
            if not (cell := field.plain(row)):
                return None
            like.inputs[name] = cell
        return like

    def is_plain(self, row: Sequence[str]) -> bool:
        """Tell whether a row's own numbers are all plain decimals."""
        return self._numbers(row, []) is not None

    def remember(self, row: Sequence[str], fixed: Values, claims: list[Claim]) -> None:
        """Keep a row's claims as models, if they can be."""
        if self.is_plain(row) and all(self._is_model(claim, fixed) for claim in claims):
            if len(self._models) == MOST_MODELS:
                self._models.clear()
            self._models[self._key(row, fixed)] = claims

    def like(self, row: Sequence[str], fixed: Values) -> LikeRow | None:
        """Read a row that is like a remembered one. Return None for any other."""
        if len(row) != len(self._layout.names):
            return None
        models = self._models.get(self._key(row, fixed))
        return self._numbers(row, models) if models else None
