"""What one heading of a table says: a name, a part, and any sign or factor."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ..guides.guide import PARAMETER_HEADINGS
from ..guides.index import GUIDES, guide_of, squashed

#: Columns whose cells are words.
WORDS = ("quantity", "solution", "entry", "subentry")
#: Columns of a radial solution, which the column `solution` completes.
SOLUTIONS = {"r": "R", "dr": "dR", "r'": "dR", "dr/dr": "dR", "rprime": "dR", "rp": "dR"}
#: Headings for the quality factor and for Λ that mean the same in every table.
UNAMBIGUOUS = {"Q": "quality", "Lambda": "cosmological"}
#: Columns that are neither a parameter nor a quantity, with their other headings.
_OTHERS = {"mass": [], "value": [], "skip": ["ignore", "evidence", "format", "version", "about"]}
#: The settings of a convergence study.
_OTHERS |= {"precision": ["dps", "working precision"], "method": ["variant"]}
_OTHERS["truncation"] = ["depth", "terms", "nterms", "nmax", "lmax", "resolution", "matrix size"]
_LETTERS = {"ω": "omega", "λ": "lambda", "χ": "chi", "ℓ": "l", "τ": "tau", "ν": "nu", "θ": "theta"}
_LETTERS |= {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "η": "eta"}
_LETTERS |= {"ξ": "xi", "μ": "mu", "µ": "mu", "∞": "inf", "Ė": "Edot", "φ": "phi", "ϕ": "phi"}
_LETTERS |= {"π": " pi ", "−": "-", "–": "-", "×": "*", "·": "*", "ℜ": "re", "ℑ": "im"}
#: Words that add nothing to a heading: a type, or the mass, which is 1.
_FILLERS = ("M", "/M", "float", "double", "qnm", "part")
_TYPESET = r"\\(?:math(?:rm|it|bf|frak|cal)|text\w*|rm|operatorname|hat|tilde|left|right|[,;! ])"
_TOKEN = re.compile(r"\d+\.?\d*(?:[eE][-+]?\d{1,3})?(?:\^[-+]?\d{1,3})?|[A-Za-z']+0?|[^\s_.]")
#: The horizon's radius as a factor: r+, r_+, r_H, rp or rplus, but not as the whole heading.
_HORIZON = re.compile(r"(\S)[\s_]*(?<![A-Za-z])r_?\{?(?:\+|plus|p|[hH])\}?(?![A-Za-z0-9])")
#: A star that marks a name, as in r*; and a number in brackets, which may multiply or divide.
_DOUBTFUL = re.compile(
    r"\*\s*(?:$|[/)\]])|(?:[)\]]|\b(?!(?i:re|im|real|imag)\b)[A-Za-z]\w*)\s*[(\[]\s*\d"
)
#: Functions and units that change a number, and that a heading cannot declare.
_OPERATION = re.compile(r"(?i)%|°|(?<![a-z])(?:log|ln|lg|sqrt|deg(?:rees?)?)(?![a-z])")
_AFFIXES = (
    re.compile(r"(?P<part>re|im)(?:al|ag|aginary)?(?P<name>.+)"),
    re.compile(r"(?P<name>.+?)(?P<part>re|im)(?:al|ag|aginary)?"),
    re.compile(r"(?P<name>m?omega|m?w|a|alm|lambda|nu)(?P<part>[ri])"),
)


class Target(NamedTuple):
    """The quantities that a column may hold, with any form (as τ is of ω) and conventions."""

    quantities: tuple[str, ...]
    form: str | None = None
    conventions: tuple[str, ...] = ()
    #: The label of one entry, if the quantity is a vector.
    entry: str = ""


@dataclass(frozen=True)
class Column:
    """What a heading says: a parameter or word `name`, or a `target`. A letter may be either."""

    name: str | None = None
    target: Target | None = None
    part: str | None = None
    #: A cell is factor × π^pi × r+^horizon × the named number; or its modulus, if `absolute`.
    factor: Fraction = Fraction(1)
    pi: int = 0
    horizon: int = 0
    absolute: bool = False
    #: Whether its name is one capital letter.
    capital: bool = False
    #: The name as it was spelt, and whether a factor was written out, if only a factor of 1.
    spelling: str = field(default="", compare=False)
    is_scaled: bool = field(default=False, compare=False)
    #: Whether --columns named it, or passed it over.
    is_chosen: bool = field(default=False, compare=False)
    is_left_out: bool = field(default=False, compare=False)

    def scaled_as(self, other: "Column") -> "Column":
        """Copy this column with the sign, factors and modulus bars of another."""
        arithmetic = ("factor", "pi", "horizon", "absolute", "is_scaled")
        return replace(self, **{key: getattr(other, key) for key in arithmetic})

    def written(self, name: str) -> str:
        """Write a heading for `name`, with this column's part, sign, factors and bars."""
        top, bottom = self.factor.numerator, self.factor.denominator
        text = f"{name}_{self.part}" if self.part else name
        is_times_one = self.is_scaled and (top, bottom, self.pi, self.horizon) == (1, 1, 0, 0)
        if abs(top) != 1 or is_times_one:
            text = f"{abs(top)}*{text}"
        text = f"-{text}" if top < 0 else text
        text += f"/{bottom}" if bottom > 1 else ""
        for constant, power in (("pi", self.pi), ("rp", self.horizon)):
            text += (f"*{constant}" if power > 0 else f"/{constant}") * abs(power)
        return f"|{text}|" if self.absolute else text


@cache
def parameter_names() -> frozenset[str]:
    """Collect the name of every parameter that a table can give."""
    found: set[str] = set()
    for guide in GUIDES.values():
        own = [x for x in guide.quantity.parameters if x.kind != "polynomial"]
        found |= {x.name for x in own}
        found |= {source for x in own for other in x.substitutes for source in other.sources}
        found |= {*guide.physics.factors, *(x.name for x in guide.physics.assumed)}
        found |= {key for c in guide.conventions for key in (c.signature or "").split()}
    return frozenset(found)


@cache
def targets() -> dict[str, Target]:
    """Map each known heading of a column of values to what the column holds."""
    found: dict[str, Target] = {}
    for quantity, guide in GUIDES.items():
        for name in map(squashed, (quantity, *guide.headings.names)):
            earlier = found[name].quantities if name in found else ()
            declared = tuple(c.name for c in guide.conventions if c.name == name)
            found[name] = Target((*earlier, quantity), None, declared)
        for convention, names in guide.headings.declaring.items():
            found |= dict.fromkeys(map(squashed, names), Target((quantity,), None, (convention,)))
        for label in guide.headings.entries:
            found[squashed(quantity + label)] = Target((quantity,), entry=label)
        found |= {squashed(form): Target((quantity,), form) for form in guide.headings.forms}
    found[UNAMBIGUOUS["Q"]] = found["qualityfactor"] = found["q"]
    return found | {key: Target((name,), "solution") for key, name in SOLUTIONS.items()}


def solution(column: str, side: str) -> Target | None:
    """Look up what the column R or dR holds, for the side "in" or "up"."""
    return targets().get(squashed(column + side))


@cache
def _names() -> dict[str, Column]:
    found = {key: Column(target=target) for key, target in targets().items()}
    for name in (*parameter_names(), *WORDS):
        found[name] = Column(name, targets().get(name))
    for name, synonyms in (PARAMETER_HEADINGS | _OTHERS).items():
        found.setdefault(name, Column(name))
        # A synonym of a letter is no value: a spin is not A, nor a mass the mixing μ.
        column = found[name] if len(name) > 1 and name != "mu" else Column(name)
        found |= dict.fromkeys(map(squashed, synonyms), column)
    return found


def _plain(heading: str) -> str:
    """Strip a heading of LaTeX and of a leading column number, and spell out its Greek letters."""
    text = "".join(_LETTERS.get(letter, _LETTERS.get(letter.lower(), letter)) for letter in heading)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/(\2)", text)
    text = re.sub(r"\\dot\s*\{?\s*([ELQ])\}?|\bd(E|L_?z?|Q)\s*/\s*\(?dt\)?", r"\1\2dot ", text)
    text = re.sub(r"\\[lr]angle|[⟨⟩]", " ", text)
    text = re.sub(r"\\times|\\cdot|\sx(?=\s*\d)", "*", re.sub(_TYPESET, " ", text))
    text = re.sub(r"\^\s*\{([-+]?\d+)\}", r"^\1", text)
    text = re.sub(r"\(M/\\?mu\)\^2|(?<=\bM)\^2", " ", text)  # units in which M = μ = 1
    text = _HORIZON.sub(r"\1 rp ", text)
    text = re.sub(r"\^(?=\{?\s*[A-Za-z\\])|[\\{}]", " ", text)
    text = re.sub(r'[$"#]', "", text).strip()
    text = re.sub(r"(?i)(?:psi|ψ)(?:[_\s]*4(?![\d.]))?", "psi", text)  # this 4 is no factor
    text = re.sub(r"(?<=[A-Za-z])_\s*0(?![\d.])", "0", text)  # a subscript, as in r_0
    text = re.sub(r"^(?:\d+\s*[:)]|\d+\.(?=\s)|\(\d+\)|\[\d+\])\s*", "", text)
    return re.sub(r"\ba(?:_\s*\*|[\s^]*\*\s*$)", "a", text)


def _number(token: str) -> Fraction:
    base, _, power = token.partition("^")
    return Fraction(base) ** int(power or 1) if Fraction(base) else Fraction(0)


def _split(text: str) -> tuple[list[str], Column] | None:
    """Split a heading into its words and its factors. Return None for any other arithmetic."""
    words: list[str] = []
    factor, powers, before = Fraction(1), {"pi": 0, "rp": 0}, "("
    is_scaled, power, depth, divided_at = False, 1, 0, 0
    tokens = _TOKEN.findall(text)
    for token in tokens:
        named = any(not re.fullmatch(r"(?i)re|im|real|imag|/?m", word) for word in words)
        depth += {"(": 1, "[": 1, ")": -1, "]": -1}.get(token, 0)
        if token[0].isdigit():
            if not _number(token) or (named and before not in "*/(["):
                return None
            factor, is_scaled = factor * _number(token) ** power, True
        elif token.lower() == "pi" or (token == "rp" and len(tokens) > 1):
            powers[token.lower()] += power
        elif token.lower() in ("minus", "neg") or (token == "-" and before in "*/(["):
            factor = -factor
        elif token == "/":
            power, divided_at = -1, depth
        elif token[0].isalpha() or token[0] == "'":
            words.append(f"/{token}" if power < 0 else token)
        elif token in "*()[]":
            power = 1 if depth < divided_at or (token == "*" and depth == divided_at) else power
        elif not _is_idle_sign(token, before, text):
            return None
        before = token
    is_scaled |= factor != 1 or any(powers.values())
    return words, Column(factor=factor, pi=powers["pi"], horizon=powers["rp"], is_scaled=is_scaled)


def _is_idle_sign(token: str, before: str, text: str) -> bool:
    """Tell whether a sign is a leading plus, or a hyphen as in omega-re."""
    is_hyphen = token == "-" and f"{before}-" in text and before[0].isalpha()
    return is_hyphen or (token == "+" and before == "(")


def _named(words: list[str]) -> Column | None:
    text = "".join(words).lower()
    readings: list[tuple[str, str | None]] = [(text, None)]
    if text in ("re", "im", "real", "imag"):
        readings.append(("value", text[:2]))
    readings += [(m["name"], m["part"]) for pattern in _AFFIXES if (m := pattern.fullmatch(text))]
    for name, part in readings:
        # dr is a step and rp a radius, where dR and Rp are derivatives.
        if name in _names() and (part or name not in ("dr", "rp") or "R" in "".join(words)):
            capital = len(name) == 1 and name.upper() in "".join(words)
            part = {"r": "re", "i": "im"}.get(part or "", part)
            return replace(_names()[name], part=part, capital=capital, spelling=name)
    return None


@cache
def read(heading: str) -> Column | None:
    """Read a heading, in any letter case and most spellings. Return None if it is unknown."""
    text = _plain(heading[:200])
    if not text:
        return Column("skip")
    bars = re.fullmatch(r"\|(.+)\||abs[\s_(\[](.+)", text, re.IGNORECASE)
    parts = _split(bars[1] or bars[2] if bars else text)
    if parts is None or _DOUBTFUL.search(text):
        return None
    words, scale = parts
    column = _named(words) or _named([word for word in words if word not in _FILLERS])
    if column is None or (bars and scale.factor < 0):
        return None
    if scale.horizon and (column.name != "omega" or scale.horizon != 1):
        return None
    return column.scaled_as(replace(scale, absolute=bool(bars)))


def as_entry(heading: str, quantity: str) -> Column | None:
    """Read a short heading, such as Lz, as a vector's entry. A lone letter must match in case."""
    text = _plain(heading[:200])
    for label, others in guide_of(quantity).headings.entries.items():
        if text in others or (len(text) > 1 and squashed(text) in map(squashed, others)):
            return read(f"{quantity}_{label}")
    return None


def is_among(heading: str, others: Iterable[str]) -> bool:
    """Tell whether a heading is one of some others, but for case, spaces and typesetting."""
    spellings = {squashed(heading), squashed(_plain(heading[:200]))}
    return not spellings.isdisjoint(map(squashed, others))


def is_contextual(heading: str) -> bool:
    """Tell whether a heading that `read` does not know has a meaning beside some quantity."""
    return any(
        as_entry(heading, name) or any(is_among(heading, x.headings) for x in guide.physics.assumed)
        for name, guide in GUIDES.items()
    )


def two_way(row: Sequence[str]) -> tuple[str, str] | None:
    """Read the corner of a two-way table, such as a/omega: the parameters down, and across."""
    names = re.split(
        r"\s*(?:/|\\backslash|\\\\|\\(?!omega|ell|chi|theta))\s*", row[0] if row else ""
    )
    found = [read(name) for name in names]
    if len(names) == 2 and all(x and x.name in parameter_names() and not x.capital for x in found):
        return names[0], names[1]
    return None


def has_arithmetic(heading: str) -> bool:
    """Tell whether a heading has a sign, a factor or any other operation in it."""
    text = _plain(heading[:200])
    signs = r"[+*/^|]|(?<![A-Za-z])-|-(?![A-Za-z])|^\d|\S\s+rp\b"
    return any(re.search(pattern, text) for pattern in (signs, _DOUBTFUL, _OPERATION))


def mentions(heading: str, column: Column) -> bool:
    """Tell whether any word of a heading names the parameter or value that a column holds."""
    found = map(read, re.findall(r"[A-Za-z]+", _plain(heading[:200])))
    return any(x and is_same(x, column) for x in found)


def is_same(x: Column, y: Column) -> bool:
    """Tell whether two columns are of one parameter or value, in whatever part or unit."""
    return bool((x.name and x.name == y.name) or (x.target and x.target == y.target))


def count_named(row: Sequence[str]) -> int:
    """Count the cells of a row that name a parameter or a value."""
    return sum(1 for column in map(read, row) if column and column.name != "skip")


def has_value(row: Sequence[str]) -> bool:
    """Tell whether any cell of a row names a value."""
    return any(x and (x.target or x.name == "value") for x in map(read, row))


def is_header(row: Sequence[str]) -> bool:
    """Tell whether most cells of a row name columns, or several do and one names Re or Im."""
    filled, named = [heading for heading in row if heading], count_named(row)
    if len(filled) == 1:
        return has_value(filled)
    return named > 1 and (2 * named > len(filled) or any(x and x.part for x in map(read, filled)))
