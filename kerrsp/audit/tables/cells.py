"""The splitting of a table's lines into cells, and the reading of a cell as a number."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from ...numbers import numerals
from ...runs import files

MAX_LINE = 200_000
#: What opens a comment line, and a comment at the end of a line. #N/A and the like are cells.
_COMMENT_START = re.compile(r"\s*(?:#+(?!NUM!|DIV/0!|N/A)|%+|!+|//+|\(\*)", re.IGNORECASE)
_TRAILING_COMMENT = re.compile(r"\s(?:#(?!NUM!|DIV/0!|N/A)|//|!|%\s|\(\*).*")
_IN_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
#: The unsigned number of an imaginary part.
_SIZE = r"[\d.`]+(?:(?:[eEdDqQ]|\*\^|[*×x]10\^)[+-]?\d+)?|(?i:nan|inf)"
#: The spaces inside a complex number, as in 0.5 - 0.3i or 0.3 I; group 1 is any sign between them.
#: A dash that no imaginary part follows is an empty cell, and does not match.
_JOINED = re.compile(
    rf"(?<=[\d.`])\s+(?:([+-])\s+(?=(?:{_SIZE})?\s*\*?\s*(?:im|[iIjJ])\b)|(?=(?:im|I)\b))"
)
#: The space in a heading such as `Re omega`, and in `2M omega`.
_LOOSE_PART = re.compile(r"\b(re|im|real|imag)\s+(?=\S)(?!(?:re|im|real|imag)\b)", re.IGNORECASE)
_LOOSE_MASS = re.compile(r"(\dM)\s+(?=omega|ω|w)", re.IGNORECASE)
_ONLY_REALS = re.compile(r"(?:\s*[-+]?[\d.][\d.eEdD+-]*(?=\s|$))+\s*")
#: The place between two numbers that touch, as in 0.5-0.1.
_TOUCHING = re.compile(r"(?<=\d)(?=-\d*\.\d)")
#: A zero such as 0.000E+00. Its decimals do not show how small the value is, as those of 0.000 do.
_SCIENTIFIC_ZERO = re.compile(r"(?<![\d.])0*\.0+[eEdDqQ][-+]?0+(?!\d)")
#: A plain decimal, as most cells of most tables are.
DECIMAL = re.compile(r"-?(?:\d{1,99}(?:\.\d{0,99})?|[1-9]\.\d{1,99}[eE][-+]?\d{1,3})", re.ASCII)
#: A line that has nothing but such decimals and their separators.
_ONLY_DECIMALS = re.compile(r"[ \t]*-?\d[-+\d.eE,; \t]*\n?", re.ASCII)
RATIO = re.compile(r"[+-]?\d+/\d+")
#: A power of ten in brackets, as in 2.309(-4). Without a sign it may be an error bar.
_BRACKETED = re.compile(r"(?<=[\d.])[(\[]([-+−–]?)(\d{1,3})[)\]]")
#: A decimal with marks after it, such as those of a footnote. They hold no word.
_MARKED = re.compile(
    r"\$?[-+−]?\d*\.\d+(?![\d.\s])(?:\\[a-z]+|[A-Za-z](?![A-Za-z])|[^A-Za-z\s,;])+"
)
#: The marks of a footnote, in plain text, LaTeX, Markdown or HTML. A raised number is a power.
_FOOTNOTE = re.compile(
    r"(?<=\d)(?:[\s$*†‡§¶ᵃᵇᶜᵈ]|\^\{?(?:\\[a-z]+|[A-Za-z*†‡\s(){}])+\}?|\[\^\w+\]|<sup>[^\d<]+</sup>"
    r"|\\(?:footnote\w*|tnote|textsuperscript|d?dag(?:ger)?)(?:\[\w*\])?(?:\{.*\})?)+$"
)
_DECORATION = re.compile(r"\\(?:math\w+|text\w*|num|rm|bf|it|ensuremath|[,;:! ])|[${}~]")
#: What Markdown may put around a cell: stars, backticks, or \( and \).
_EMPHASIS = re.compile(r"(\*\*?|`)(.+)\1|\\\((.+)\\\)")
#: What stands before a workbook's formula whose result was not saved.
UNSAVED = "=unsaved "
_PART_NAMES = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("r", "i"), ("x", "y"))
Splitter = Callable[[str], list[str]]


def lines(path: Path) -> Iterator[tuple[int, str, bool]]:
    """Yield (number, text, is a comment) for each line that is not blank.

    A line that ends in a backslash is joined to the next, and they take the first one's number. The
    text has no comment marks, trailing comment or outer braces.
    """
    held, start = "", 0  # the text of a line that is being continued, and its number
    for number, raw in enumerate(files.read_lines(path, limit=MAX_LINE), 1):
        if len(raw) + len(held) >= MAX_LINE:
            raise InputError(f"{path}, line {number}: longer than {MAX_LINE} characters")
        if not held and _ONLY_DECIMALS.fullmatch(raw):
            yield number, raw.rstrip("\n"), False
            continue
        # Drop byte-order marks, zero-width spaces and DOS's end-of-file mark.
        text = re.sub("[\ufeff\u200b\x1a]", "", raw).rstrip("\n")
        if text.rstrip().endswith("\\") and not _COMMENT_START.match(held + text):
            piece = text.strip() if held else text.rstrip()
            held += piece.removesuffix("\\")
            start = start or number
            continue
        if held:
            text = held + text.lstrip()
        number = start or number
        held, start = "", 0
        if leader := _COMMENT_START.match(text):
            yield number, text[leader.end() :].removesuffix("*)"), True
        elif text.strip(' \t,;|"{}\xa0'):  # it holds more than separators
            # A line with quotes is kept whole, since a comment's mark may stand inside them.
            text = _TRAILING_COMMENT.sub("", text) if '"' not in text else text
            braced = re.fullmatch(r"\s*\{+(.*?)\}+\s*[,;]?\s*", text)  # a Mathematica list
            yield number, braced[1] if braced else text, False
    if held:
        raise InputError(f"{path}, line {start}: the file ends inside a continued line")


def untypeset(cell: str) -> str:
    """Strip a number of LaTeX and Markdown. Any other cell stays as it is."""
    number = cell
    if emphasised := _EMPHASIS.fullmatch(cell):
        number = emphasised[2] or emphasised[3]
    number = _DECORATION.sub("", re.sub(r"\\times|\\cdot", "*", number))
    number = "".join(number.replace(r"\imath", "i").split())
    # A lone i or j is a heading, and not the imaginary unit.
    is_number = re.fullmatch(r"[-+−\d.*^eEiIj/()]*", number) and number not in ("i", "j")
    return number if is_number else cell


def unmarked(cell: str) -> str:
    """Strip a parameter's cell of any footnote mark, and of the $ that opens it in LaTeX."""
    return _FOOTNOTE.sub("", cell).lstrip("$")


def _shielded(text: str) -> str:
    """Keep what is in brackets, such as Fortran's (re, im), from being split into cells.

    The spaces inside are dropped. Each comma inside becomes the character NUL, which the caller
    turns back after splitting.
    """
    return _IN_BRACKETS.sub(lambda group: "".join(group[0].split()).replace(",", "\0"), text)


def _delimited(mark: str) -> Splitter:
    """Make the function that splits a line at `mark`, outside quotes and brackets."""

    def split(text: str) -> list[str]:
        if _ONLY_DECIMALS.fullmatch(text):
            return [cell.strip() for cell in text.split(mark)]
        # While csv splits the line, \x01 stands for each comma inside brackets.
        text = _shielded(text).replace("\0", "\x01")
        if mark == "|":
            text = text.strip().removeprefix("|").removesuffix("|")
        try:
            cells = next(csv.reader([text], delimiter=mark, skipinitialspace=True))
        except csv.Error:
            cells = [text]  # the line cannot be split at this mark
        cells = [cell.strip().replace("\x01", ",") for cell in cells]
        # Bars mean Markdown, where a number may have emphasis or LaTeX around it.
        if mark == "|":
            return [untypeset(cell) if re.search(r"^[*`]|[$\\]", cell) else cell for cell in cells]
        return cells

    return split


def _spaced(text: str) -> list[str]:
    """Split a line at its spaces, but not within brackets, `0.5 + 0.3i` or `Re omega`."""
    if _ONLY_REALS.fullmatch(text):  # a row of plain reals needs none of the care below
        return text.split()
    text = _LOOSE_MASS.sub(r"\1", text)
    # `Im omega` is joined into Im_omega, but the im of Julia's 0.1 im must not join the next cell.
    has_im_suffix = re.search(r"\d\s*im\b", text)
    text = _shielded(text)
    if not has_im_suffix:
        text = _LOOSE_PART.sub(r"\1_", text)
    return [cell.strip('"').replace("\0", ",") for cell in _JOINED.sub(r"\1", text).split()]


def _fixed_width(text: str) -> list[str]:
    """Split Fortran fields that are so full that a minus sign touches the number before it."""
    return _spaced(_TOUCHING.sub(" ", text))


_MARKS = {mark: _delimited(mark) for mark in ";\t,|"}


def splitters(text: str) -> list[Splitter]:
    """List the ways in which a line might be split into cells, the likeliest first."""
    return [split for mark, split in _MARKS.items() if mark in text] + [_spaced, _fixed_width]


def trimmed(row: list[str]) -> list[str]:
    """Drop the empty cells at the end of a row."""
    while row and not row[-1]:
        row = row[:-1]
    return row


def complex_parts(names: Collection[str]) -> tuple[str, str] | None:
    """Return the names of a record's real and imaginary parts, if it has only those two fields."""
    spelt = {name.lower(): name for name in names}
    pair = next((x for x in _PART_NAMES if set(x) == set(spelt) and len(names) == 2), None)
    return pair and (spelt[pair[0]], spelt[pair[1]])


def has_decimal_comma(cell: str) -> bool:
    """Tell whether a cell's commas can only be decimal marks, unlike (1,2) or Complex[1,2]."""
    return "," in cell and "." not in cell and cell[:1] not in "(C"


class DecimalMarks:
    """The first line on which each column has a decimal point, and a decimal comma."""

    def __init__(self) -> None:
        #: By mark, and then by a column's position: the line.
        self._first: defaultdict[str, dict[int, int]] = defaultdict(dict)

    def add(self, line: int, row: Sequence[str]) -> None:
        """Note the marks in a row."""
        for position, cell in enumerate(row):
            if "." in cell:
                self._first["."].setdefault(position, line)
            elif has_decimal_comma(cell):
                self._first[","].setdefault(position, line)

    def first_mixed(self, positions: Iterable[int]) -> int | None:
        """Find the first line by which these columns, together, have had both marks; or None."""
        wanted, starts = set(positions), []
        for mark in ".,":
            lines = [line for k, line in self._first[mark].items() if k in wanted]
            if not lines:
                return None
            starts.append(min(lines))
        return max(starts)


def number(cell: str) -> numerals.Numeral:
    """Read a cell as a number, and refuse one that is ambiguous, such as (0.5) or 1.25(3)."""
    if DECIMAL.fullmatch(cell):
        return numerals.parse(cell)
    cell = cell.removeprefix("'")  # a spreadsheet's mark for text
    if cell.startswith(UNSAVED):
        raise InputError(
            f"the formula {numerals.shorten(cell.removeprefix(UNSAVED))} has no saved result; "
            "open the workbook and save it again"
        )
    if cell[:1] == "(" and re.fullmatch(r"\([\d.]+(?:[eE][+-]?\d+)?\)", cell):
        raise InputError(
            f"{numerals.shorten(cell)} may be a spreadsheet's negative; write its sign"
        )
    if any(not sign for sign, _ in _BRACKETED.findall(cell)):
        raise InputError(
            f"{numerals.shorten(cell)} has an error bar, or an exponent with no sign; "
            "leave out an error bar, and write an exponent as (+3)"
        )
    # 2.309(-4) becomes 2.309e-4.
    cell = _BRACKETED.sub(r"e\1\2", cell)
    cell = cell.replace(",", ".") if has_decimal_comma(cell) else cell
    return numerals.parse(_SCIENTIFIC_ZERO.sub("0", cell))


def is_readable(cell: str) -> bool:
    """Tell whether `number` can read a cell. A bare i, j or im is taken for a word."""
    try:
        number(cell)
    except InputError:
        return False
    return cell.lower() not in ("i", "j", "im")


def is_number(cell: str) -> bool:
    """Tell whether a cell is meant as a number, even one that `number` refuses with a reason.

    Such cells are a formula with no saved result, a number in brackets, a ratio such as 7/10, and a
    decimal with marks after it.
    """
    if cell.startswith(UNSAVED) or is_readable(cell):
        return True
    is_bracketed = "," not in cell and is_readable(cell.strip("()"))
    start = cell[:200]  # this bounds the work on a long cell
    return is_bracketed or any(pattern.fullmatch(start) for pattern in (RATIO, _MARKED))
