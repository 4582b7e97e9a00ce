"""Parameters that stand in a name or a title: by a pattern such as l{l}m{m}, or as l = 2."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from . import headings

#: Parameters by name, each as it is printed.
Labels = dict[str, str]
FIELD = re.compile(r"\{(\w+)\}")
_NUMBER, _DIGIT = r"[-+]?\d+(?:\.\d+)?", r"[-+]?\d"

_NAME = r"[^\W\d]\w*(?:/M)?"
_VALUE = r"[-+]?(?:\d+/\d+|(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)"
#: As in `l = 2` or `l = m = 2`, but no list or range such as `n = 0, 1` or `l = 2-4`.
_EQUATION = re.compile(
    rf"(?<![\w/])((?:{_NAME}\s*=\s*)+)({_VALUE})(?![\w/^]|\.\.|[-.–]\d|, \d+\b(?!\.))"
)
#: As in `(l, m, n) = (2, 2, 0)`.
_TUPLES = re.compile(r"\(([^()=]+)\)\s*=\s*\(([^()=]+)\)")
_TYPESETTING = re.compile(r"\\(?:[,;! ]|q?quad|text\w*|math\w+|bf|rm)|[$\\{}*]")


class Pattern:
    """A text with fields such as {l}, each for a number, and with * for anything but a slash."""

    def __init__(self, text: str) -> None:
        """Build the regular expression, with a group for each field."""
        self.text = text
        parts = FIELD.split(text)
        # Field k stands between literals k and k + 1, which may be empty.
        literals, fields = parts[::2], parts[1::2]
        self.names = list(dict.fromkeys(fields))
        self._expression = _literal(literals[0])
        for k, name in enumerate(fields):
            if name not in headings.parameter_names():
                hint = suggest(name, sorted(headings.parameter_names()))
                raise InputError(f"the pattern's field {shorten(name)} is no parameter; {hint}")
            # Fields that touch, as in 220, can be told apart only if each is one digit.
            touches_last = k > 0 and not literals[k]
            touches_next = k + 1 < len(fields) and not literals[k + 1]
            number = _DIGIT if touches_last or touches_next else _NUMBER
            self._expression += f"({number})" + _literal(literals[k + 1])
        self._fields = fields
        #: The pattern in any letter case, and with any number of digits in each field.
        self._loose = re.compile(self._expression.replace(f"({_DIGIT})", f"({_DIGIT}+)"), re.I)
        #: For a search: the pattern, where it does not start or end inside a number.
        self._anywhere = re.compile(rf"(?<![\d.]){self._expression}(?!\.?\d)")

    def _labels(self, match: re.Match[str] | None) -> Labels | None:
        """Name the numbers of a match. Return None for no match, or for fields that disagree."""
        if match is None:
            return None
        labels: Labels = {}
        for name, number in zip(self._fields, match.groups(), strict=True):
            if float(labels.setdefault(name, number)) != float(number):
                return None  # a field that is repeated must agree
        return labels

    def match(self, text: str) -> Labels | None:
        """Read the fields of a text that fits the pattern as a whole."""
        return self._labels(re.fullmatch(self._expression, text.strip()))

    def search(self, text: str) -> Labels | None:
        """Read the fields of a text that holds the pattern anywhere."""
        return self._labels(self._anywhere.search(text))

    def _near_miss(self, text: str) -> InputError:
        return InputError(
            f"{shorten(text)} nearly fits {self.text}. Capitals count, and fields that touch take "
            "one digit each; for a longer label, write out its neighbours, as in 22{n}"
        )

    def check_title(self, text: str) -> None:
        """Refuse a title that only nearly fits, since its rows would get the labels above it."""
        if self.search(text) is None and self._loose.search(text):
            raise self._near_miss(text)

    def removed_from(self, text: str) -> str:
        """Give what a text holds besides the pattern."""
        return self._anywhere.sub("", text, count=1)

    def choose(self, names: Iterable[str]) -> dict[str, Labels]:
        """Map each name that fits to its labels, sorted by the labels' numerical values.

        A name that only nearly fits was surely meant too, so it is refused and not left out.
        """
        fitting = {}
        for name in sorted(names):
            if (labels := self.match(name)) is not None:
                fitting[name] = labels
            # A name that fits, but whose repeated fields disagree, is simply left out.
            elif self._loose.fullmatch(name) and not re.fullmatch(self._expression, name):
                raise self._near_miss(name)
        return dict(sorted(fitting.items(), key=lambda item: [*map(float, item[1].values())]))


def _literal(text: str) -> str:
    """Write the text between two fields as a regular expression.

    A space matches any white space or none, a comma may have spaces after it, and * matches
    anything but a slash.
    """
    pieces = [r"\s*".join(map(re.escape, piece.split(" "))) for piece in text.split("*")]
    return "[^/]*?".join(pieces).replace(",", r",\s*")


def is_pattern(text: str) -> bool:
    """Tell whether a name has a wildcard, or a field such as {l}. Braced digits are no field."""
    return "*" in text or any(not name.isdecimal() for name in FIELD.findall(text))


def is_family(target: str) -> bool:
    """Tell whether a target is a pattern for files, and is not itself a file."""
    return is_pattern(target) and not Path(target).exists()


def family(target: str) -> dict[Path, Labels]:
    """Map each file that fits a pattern to the parameters in its name."""
    pattern = Pattern(target.replace(os.sep, "/"))  # on Windows, glob gives both separators
    # Let glob find the candidates, with * in place of each field. The pattern then chooses.
    pieces = re.split(r"(?:\{\w+\}|\*)+", pattern.text)
    paths = glob.glob("*".join(map(glob.escape, pieces)))
    names = [name.replace(os.sep, "/") for name in paths]
    chosen = pattern.choose(name for name in names if Path(name).is_file())
    if not chosen:
        raise InputError(f"no file matches {pattern.text}")
    return {Path(name): labels for name, labels in chosen.items()}


def _equated(text: str) -> Iterator[tuple[str, str]]:
    """Yield each name that a text equates to a number, with that number."""
    for names, numbers in _TUPLES.findall(text):
        if names.count(",") == numbers.count(","):
            for name, number in zip(names.split(","), numbers.split(","), strict=True):
                if re.fullmatch(_VALUE, number.strip()):
                    yield name, number.strip()
    for names, number in _EQUATION.findall(text):
        for name in re.findall(_NAME, names):
            yield name, number


def _untypeset(text: str) -> str:
    """Turn LaTeX and Markdown marks into spaces, and the minus sign into a hyphen."""
    return _TYPESETTING.sub(" ", text).replace("−", "-")


def equated_labels(text: str) -> Labels:
    """Read the parameters that a text sets, as in `axial, l = 4`."""
    labels = {}
    for name, number in _equated(_untypeset(text)) if "=" in text else ():
        column = headings.read(name)
        if column and column.name in headings.parameter_names():
            # Only a plainly named parameter counts. M = 1, for example, must not set m.
            if not (column.capital or column.part or column.is_scaled):
                labels[str(column.name)] = number
    return labels


def is_title(text: str, pattern: Pattern | None) -> bool:
    """Tell whether a line is a title, and no row: its numbers are all labels.

    Without a pattern, every number must be in an equation such as `l = 2`. A line that holds the
    pattern may have other whole numbers too, unless it opens with a number, as a row does.
    """
    if "=" not in text and pattern is None:
        return False
    if pattern and pattern.names and pattern.match(text) is not None:
        return True
    opening_number = r"[\s|]*[-+.]?\d"
    if pattern and pattern.search(text) is not None and not re.match(opening_number, text):
        has_other_decimal = re.search(r"\.\d", _without_equations(pattern.removed_from(text)))
        if not has_other_decimal:
            return bool(re.search(r"\d", text))
    return "=" in text and not re.search(r"\d", _without_equations(text))


def _without_equations(text: str) -> str:
    """Remove the typesetting, and each equation such as `l = 2` or `(l, m) = (2, 2)`."""
    return _EQUATION.sub("", _TUPLES.sub("", _untypeset(text)))
