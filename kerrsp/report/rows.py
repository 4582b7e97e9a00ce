"""A row of a report: one case and its verdict. docs/formats.md explains each key."""

from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple, TypedDict

import msgspec

from ..numbers.evidence import Evidence
from ..runs import files

Verdict = Literal[
    "pass", "fail", "short", "wrong", "crashed", "timed out", "error", "missing",
    "worse", "plateau", "no digits",
    "unsupported", "no reference", "no such case", "outside the domain", "input-limited",
    "no precision", "too small", "ignored", "comparison", "anchor", "measured",
    "ill-conditioned",
]  # fmt: skip

#: The verdicts with which a code or a table fails a case that it was asked.
FAILING = {"short", "wrong", "crashed", "timed out", "error"}

#: A count of digits, or a time. The bounds refuse a NaN or an infinity in a saved file.
Finite = Annotated[float, msgspec.Meta(ge=-1e300, le=1e300)]

#: What leaves a run INCOMPLETE, as --allow names it. All but the first are verdicts.
ALLOWABLE = ("empty", "no-reference", "no-precision", "too-small", "ignored")
#: This verdict also leaves a run INCOMPLETE, until --inputs says whether inputs were rounded.
INPUT_LIMITED = "input-limited"
#: The rulings with which a gate accepts a value that was not judged.
_ACCEPTING = ("allowed", "as in the baseline", "known failure", "saved")


class Effort(TypedDict):
    """The setting at which a study computes a value."""

    precision: int
    truncation: int | None


class Trial(Effort):
    """The outcome of a study at one setting."""

    digits: Finite
    seconds: Finite | None


class Gap(Effort):
    """A setting at which a study got no value to measure, and why."""

    verdict: Verdict
    message: str


class Details(TypedDict, total=False):
    """The keys that a row has only where they apply."""

    # In an audit or a study: the case, with each parameter spelt exactly, and any variant.
    quantity: str
    parameters: dict[str, str]
    variant: str
    # In an audit.
    value: str
    reference: str
    evidence: Evidence
    diagnosis: str
    causes: list[str]
    ratio: list[float] | None
    gate: str
    file: str
    line: int
    column: int
    # In a search: how the case was found, and for a group's simplest case, what the group shares.
    found: Literal["drawn", "climbed", "worst", "simplest"]
    shared: str
    # In a study.
    kerrsp: str
    points: list[Trial]
    gaps: list[Gap]
    truncation: str | None
    lost_digits: float | None
    digits_per_precision_digit: float | None
    rate: dict[str, float] | None
    target: float | None
    fitted_setting: Effort | None
    measured_setting: Effort | None
    # In a validation.
    claims: list[list[str]]
    printed_digits: float


class Row(Details):
    """The keys that every row has."""

    id: str
    group: str
    regime: str
    verdict: Verdict
    #: None for a case that was not judged.
    ok: bool | None
    digits: Finite | None
    required: Finite | None
    seconds: Finite | None
    message: str
    reproduce: str


def row(
    id: str, group: str, regime: str, verdict: Verdict, ok: bool | None, message: str = ""
) -> Row:
    """Make a row with no measurements yet."""
    return {
        "id": id, "group": group, "regime": regime, "verdict": verdict, "ok": ok,
        "digits": None, "required": None, "seconds": None, "message": message, "reproduce": "",
    }  # fmt: skip


class Subject(NamedTuple):
    """What a row of an audit or a study is about."""

    quantity: str
    parameters: Mapping[str, object]
    #: The code's variant, the study's method, or the part of the value that a table prints.
    variant: str = ""

    @classmethod
    def of_stored_id(cls, name: str) -> "Subject":
        """Parse an id, such as `omega s=-2 l=2 m=2 n=0 a=0.7 [Leaver]`, back into a subject.

        A baseline stores only the id, and so did the reports of kerrsp 0.4.0.
        """
        case, _, variant = name.removesuffix("]").partition(" [")
        quantity, *words = case.split() or [""]
        pairs = (word.split("=", 1) for word in words if "=" in word)
        return cls(quantity, dict(pairs), variant)

    @property
    def _suffix(self) -> str:
        return f" [{self.variant}]" if self.variant else ""

    @property
    def id(self) -> str:
        """Write the id of the subject's row, such as `omega s=-2 l=2 m=2 n=0 a=0.7 [Leaver]`."""
        words = [f"{name}={value}" for name, value in self.parameters.items()]
        return " ".join([self.quantity, *words]) + self._suffix

    @classmethod
    def of(cls, case: Row) -> "Subject":
        """Read a row's subject.

        A row about an ignored column or function has no quantity, so its id is used instead.
        """
        quantity = case.get("quantity", case["id"])
        return cls(quantity, case.get("parameters", {}), case.get("variant", ""))

    def details(self) -> Details:
        """Give the keys in which a row stores its subject."""
        spelt = {name: str(value) for name, value in self.parameters.items()}
        return {"quantity": self.quantity, "parameters": spelt, "variant": self.variant}

    def given_to(self, case: Row) -> Row:
        """Copy a row, with the id, the group and the details of this subject."""
        return {**case, "id": self.id, "group": self.quantity + self._suffix, **self.details()}

    def row(self, regime: str, verdict: Verdict, ok: bool | None, message: str = "") -> Row:
        """Make a row about this subject, with no measurements yet."""
        return self.given_to(row("", "", regime, verdict, ok, message))


def migrated(case: Row) -> Row:
    """Add the quantity and the parameters to a row that 0.4.0 or an earlier release stored."""
    names_no_case = case["verdict"] == "ignored"  # its id names a column or a function
    if "quantity" in case or names_no_case:
        return case
    return {**case, **Subject.of_stored_id(case["id"]).details()}


def is_unjudged(case: Row) -> bool:
    """Tell whether a case was due to be judged, and was not.

    An anchor only fixes a free normalisation, and a comparison is only measured, so neither is due.
    """
    return case["ok"] is None and case["verdict"] not in ("anchor", "comparison")


def left_open(case: Row) -> str | None:
    """Name the reason for which a row leaves its run INCOMPLETE, if it does.

    The reason is one of ALLOWABLE, or INPUT_LIMITED. There is none for a case that a code declines,
    or for a point of a grid that is no valid case.
    """
    if case["ok"] is not None or case.get("gate") in _ACCEPTING:
        return None
    is_from_table = "line" in case
    if case["verdict"] == "unsupported" and is_from_table:  # the verdict on an empty cell
        return "empty"
    word = case["verdict"].replace(" ", "-")  # as --allow spells it
    return word if word in (*ALLOWABLE, INPUT_LIMITED) else None


def check_rows(saved: object, where: str) -> None:
    """Refuse a saved row, or a list of them, that a report could not show."""
    files.checked(saved, list[Row] if isinstance(saved, list) else Row, where)
