"""What one heading of a table says: a name, a part, and any sign or factor."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...quantities import catalogue
from ...quantities.catalogue import squashed

#: Columns whose cells are words.
WORDS = ("quantity", "solution", "entry")
#: Columns of a radial solution, which the column `solution` completes.
SOLUTIONS = {"r": "R", "dr": "dR", "r'": "dR", "dr/dr": "dR", "rprime": "dR", "rp": "dR"}
#: Columns that are neither a parameter nor a quantity, with their other headings.
_OTHERS = {"mass": [], "value": [], "skip": ["ignore", "evidence", "format", "version", "about"]}
_LETTERS = {"ω": "omega", "λ": "lambda", "χ": "chi", "ℓ": "l", "τ": "tau", "ν": "nu", "θ": "theta"}
_LETTERS |= {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "η": "eta"}
_LETTERS |= {"ξ": "xi", "π": " pi ", "−": "-", "–": "-", "×": "*", "·": "*", "ℜ": "re", "ℑ": "im"}
#: Words that add nothing: a type, or the mass, which is 1.
_FILLERS = ("M", "float", "double", "qnm", "part")
_TYPESET = r"\\(?:math(?:rm|it|bf|frak|cal)|text\w*|rm|operatorname|hat|tilde|left|right|[,;! ])"
_TOKEN = re.compile(r"\d+\.?\d*(?:[eE][-+]?\d{1,3})?(?:\^[-+]?\d{1,3})?|[A-Za-z']+|[^\s_.]")
_AFFIXES = (
    re.compile(r"(?P<part>re|im)(?:al|ag|aginary)?(?P<name>.+)"),
    re.compile(r"(?P<name>.+?)(?P<part>re|im)(?:al|ag|aginary)?"),
    re.compile(r"(?P<name>m?omega|m?w|a|alm|lambda|nu)(?P<part>[ri])"),
)


class Target(NamedTuple):
    """What a column of values may hold, with a form of it and the conventions that it declares."""

    quantities: tuple[str, ...]
    form: str | None = None
    conventions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Column:
    """It is a parameter or word `name`, or holds a `target`. A letter such as A may be either."""

    name: str | None = None
    target: Target | None = None
    part: str | None = None
    factor: Fraction = Fraction(1)
    pi: int = 0
    absolute: bool = False
    #: Whether its name is one capital letter.
    capital: bool = False


@cache
def parameter_names() -> frozenset[str]:
    """Every parameter that a table can give."""
    found: set[str] = set()
    for guide in catalogue.GUIDES.values():
        own = [x for x in guide.quantity.parameters if x.kind != "polynomial"]
        found |= {x.name for x in own}
        found |= {source for x in own for other in x.substitutes for source in other.sources}
        found |= {key for c in guide.conventions for key in (c.signature or "").split()}
    return frozenset(found)


@cache
def targets() -> dict[str, Target]:
    """What each heading of a column of values stands for."""
    found: dict[str, Target] = {}
    for quantity, guide in catalogue.GUIDES.items():
        for name in map(squashed, (quantity, *guide.headings)):
            earlier = found[name].quantities if name in found else ()
            declared = tuple(c.name for c in guide.conventions if c.name == name)
            found[name] = Target((*earlier, quantity), None, declared)
        found |= {squashed(form): Target((quantity,), form) for form in guide.forms}
    return found | {key: Target((name,), "solution") for key, name in SOLUTIONS.items()}


def solution(column: str, side: str) -> Target | None:
    """What the column R or dR holds, for the side "in" or "up"."""
    return targets().get(squashed(column + side))


@cache
def _names() -> dict[str, Column]:
    found = {key: Column(target=target) for key, target in targets().items()}
    for name in (*parameter_names(), *WORDS):
        found[name] = Column(name, targets().get(name))
    own = (x for quantity in catalogue.QUANTITIES.values() for x in quantity.parameters)
    for name, synonyms in [*((x.name, x.headings) for x in own if x.headings), *_OTHERS.items()]:
        found.setdefault(name, Column(name))
        # A synonym of a letter is never its capital: a spin is not the constant A.
        found |= dict.fromkeys(
            map(squashed, synonyms), found[name] if len(name) > 1 else Column(name)
        )
    return found


def _plain(heading: str) -> str:
    """A heading without LaTeX, Greek letters, and a number that counts the columns."""
    text = "".join(_LETTERS.get(letter, _LETTERS.get(letter.lower(), letter)) for letter in heading)
    text = re.sub(
        r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/(\2)", unicodedata.normalize("NFKC", text)
    )
    text = re.sub(r"\\times|\\cdot|\sx(?=\s*\d)", "*", re.sub(_TYPESET, " ", text))
    text = re.sub(r"\^\s*\{([-+]?\d+)\}", r"^\1", text)
    text = re.sub(r"\^(?=\{?\s*[A-Za-z\\])|[\\{}]", " ", text)
    text = re.sub(r'[$"#]', "", text).strip()
    return re.sub(r"^(?:\d+\s*[:)]|\d+\.(?=\s)|\(\d+\)|\[\d+\])\s*", "", text).replace("a_*", "a")


def _number(token: str) -> Fraction:
    base, _, power = token.partition("^")
    return Fraction(base) ** int(power or 1) if Fraction(base) else Fraction(0)


def _split(text: str) -> tuple[list[str], Fraction, int] | None:
    """The words of a heading, with its factor and power of π. None for other arithmetic."""
    words: list[str] = []
    factor, pi, power, before = Fraction(1), 0, 1, "("
    for token in _TOKEN.findall(text):
        named = any(not re.fullmatch(r"(?i)re|im|real|imag|m", word) for word in words)
        if token[0].isdigit():
            if not _number(token) or (named and before not in "*/("):
                return None
            factor *= _number(token) ** power
        elif token.lower() == "pi":
            pi += power
        elif token.lower() in ("minus", "neg") or (token == "-" and before in "*/(["):
            factor = -factor
        elif token == "-" and f"{before}-" in text and before[0].isalpha():  # as in omega-re
            pass
        elif token == "/":
            power = -1
        elif token[0].isalpha() or token[0] == "'":
            words.append(f"/{token}" if power < 0 and token != "M" else token)
        elif token not in "*()[]" and not (token == "+" and before == "("):
            return None
        before = token
    return words, factor, pi


def _named(words: list[str]) -> Column | None:
    text = "".join(words).lower()
    readings: list[tuple[str, str | None]] = [(text, None)]
    if text in ("re", "im", "real", "imag"):
        readings.append(("value", text[:2]))
    readings += [(m["name"], m["part"]) for pattern in _AFFIXES if (m := pattern.fullmatch(text))]
    for name, part in readings:
        if name in _names():
            capital = len(name) == 1 and name.upper() in "".join(words)
            part = {"r": "re", "i": "im"}.get(part or "", part)
            return replace(_names()[name], part=part, capital=capital)
    return None


@cache
def read(heading: str) -> Column | None:
    """The column that a heading names, in any letter case and most spellings."""
    text = _plain(heading[:200])
    if not text:
        return Column("skip")
    bars = re.fullmatch(r"\|(.+)\||abs[\s_(\[](.+)", text, re.IGNORECASE)
    parts = _split(bars[1] or bars[2] if bars else text)
    if parts is None:
        return None
    words, factor, pi = parts
    column = _named(words) or _named([word for word in words if word not in _FILLERS])
    if column is None or (bars and factor < 0):
        return None
    return replace(column, factor=factor, pi=pi, absolute=bool(bars))


def hides_arithmetic(heading: str) -> bool:
    """Whether a heading that is not understood does some arithmetic on a name that is."""
    text = _plain(heading[:200])
    columns = map(read, re.findall(r"[A-Za-z]+", text))
    is_known = any(
        column and (column.target or column.name in parameter_names()) for column in columns
    )
    return is_known and bool(re.search(r"[+*/^|]|(?<![A-Za-z])-|-(?![A-Za-z])|^\d", text))


def is_header(row: Sequence[str]) -> bool:
    """Whether most of these cells name columns."""
    known = [read(heading) for heading in row if heading]
    named = [column for column in known if column and column.name != "skip"]
    if len(known) == 1:
        return bool(named) and bool(named[0].target or named[0].name == "value")
    return len(named) > 1 and (2 * len(named) > len(known) or any(column.part for column in named))
