"""What one heading of a table says: a name, a part, and any sign or factor.

A part is "re" or "im". A heading is plain once its typesetting is gone, and `squashed` gives the
key by which it is looked up. `rp` is the horizon's radius r+.
"""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...quantities import catalogue
from ..guides.guide import PARAMETER_HEADINGS
from ..guides.index import GUIDES, guide_of, squashed

#: Columns whose cells are words.
WORDS = ("quantity", "solution", "entry", "subentry")
_PARAMETERS = [x for quantity in catalogue.QUANTITIES.values() for x in quantity.parameters]
#: The parameters that are polynomials.
POLYNOMIALS = frozenset(x.name for x in _PARAMETERS if x.kind == "polynomial")
#: All the parameters and columns whose cells are kept as text.
TEXT = POLYNOMIALS | set(WORDS) | {x.name for x in _PARAMETERS if x.choices}
#: Columns of a radial solution, which the column `solution` completes.
SOLUTIONS = {"r": "R", "dr": "dR", "r'": "dR", "dr/dr": "dR", "rprime": "dR", "rp": "dR"}
#: Headings for the quality factor and for Λ that mean the same in every table.
UNAMBIGUOUS = {"Q": "quality", "Lambda": "cosmological"}
#: Columns that are neither a parameter nor a quantity, with their other headings.
_OTHERS = {"mass": [], "value": [], "skip": ["ignore", "evidence", "format", "version", "about"]}
#: The columns of a simulation, for `kerrsp project`.
_OTHERS |= {"rho": [], "dpsi": ["psidot", "dtpsi", "dpsi/dt", "dpsi/dtau"]}
#: The settings of a convergence study.
_OTHERS |= {"precision": ["dps", "working precision"], "method": ["variant"]}
_OTHERS["truncation"] = ["depth", "terms", "nterms", "nmax", "lmax", "resolution", "matrix size"]
_LETTERS = {"ω": "omega", "λ": "lambda", "χ": "chi", "ℓ": "l", "τ": "tau", "ν": "nu", "θ": "theta"}
_LETTERS |= {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "η": "eta"}
_LETTERS |= {"ξ": "xi", "μ": "mu", "µ": "mu", "∞": "inf", "Ė": "Edot", "φ": "phi", "ϕ": "phi"}
_LETTERS |= {"π": " pi ", "−": "-", "–": "-", "×": "*", "·": "*", "ℜ": "re", "ℑ": "im"}
_LETTERS |= {"ρ": "rho", "☉": "sun", "⊙": "sun"}
#: Words that add nothing to a heading: a type, or the mass, which is 1.
_FILLERS = ("M", "/M", "float", "double", "qnm", "part")
_TYPESET = r"\\(?:math(?:rm|it|bf|frak|cal)|text\w*|rm|operatorname|hat|tilde|left|right|[,;! ])"
_TOKEN = re.compile(r"\d+\.?\d*(?:[eE][-+]?\d{1,3})?(?:\^[-+]?\d{1,3})?|[A-Za-z']+0?|[^\s_.]")
#: The horizon's radius as a factor: r+, r_+, r_H, rp or rplus, but not as the whole heading.
_HORIZON = r"(\S)[\s_]*(?<![A-Za-z])r_?\{?(?:\+|plus|p|[hH])\}?(?![A-Za-z0-9])"
#: What leaves a heading's meaning in doubt: a star after a name, as in the tortoise coordinate r*;
#: or a number in brackets after a name, as in omega [1e-2], which may multiply or divide.
_DOUBTFUL = re.compile(
    r"\*\s*(?:$|[/)\]])|(?:[)\]]|\b(?!(?i:re|im|real|imag)\b)[A-Za-z]\w*)\s*[(\[]\s*\d"
)
#: Functions and units that change a number, and that a heading cannot declare.
_OPERATION = re.compile(r"(?i)%|°|(?<![a-z])(?:log|ln|lg|sqrt|deg(?:rees?)?)(?![a-z])")
#: Words that make a heading that of an error or a guess, and not of the value that it names.
_NO_VALUE = re.compile(
    r"(?i)(?<![a-z])(?:d|(?:rel|abs)?(?:err|diff|dev)[a-z]*|delta|sigma|std|var|res|resid[a-z]*"
    r"|tol[a-z]*|unc[a-z]*|rel|acc[a-z]*|digits|guess|init[a-z]*|seed|start|time)(?![a-z])"
)
#: Only this many characters of a heading are read, so that a line of prose costs no time.
LONGEST = 200
#: A heading is nearly another if difflib finds them this alike: one letter in seven.
ALIKE = 0.85
#: The steps, in order, from a typeset heading to a plain one: a pattern, and what it becomes.
_REWRITES: tuple[tuple[str, str], ...] = (
    (r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"\1/(\2)"),
    (r"\\dot\s*\{?\s*([ELQ])\}?|\bd(E|L_?z?|Q)\s*/\s*\(?dt\)?", r"\1\2dot "),  # dE/dt is Edot
    (r"\\[lr]angle|[⟨⟩]", " "),  # an average
    (_TYPESET, " "),
    (r"\\times|\\cdot|\sx(?=\s*\d)", "*"),
    (r"\^\s*\{([-+]?\d+)\}", r"^\1"),  # 10^{3} is 10^3
    (r"\(M/\\?mu\)\^2|(?<=\bM)\^2", " "),  # units in which M = μ = 1
    (_HORIZON, r"\1 rp "),
    (r"\^(?=\{?\s*[A-Za-z\\])|[\\{}]", " "),  # a superscript that is a name, and braces
    (r'[$"#]', ""),
    (r"^\s+|\s+$", ""),
    (r"(?i)(?:psi|ψ)(?:[_\s]*4(?![\d.]))?", "psi"),  # this 4 is no factor
    (r"(?<=[A-Za-z])_\s*0(?![\d.])", "0"),  # a subscript, as in r_0
    (r"^(?:\d+\s*[:)]|\d+\.(?=\s)|\(\d+\)|\[\d+\])\s*", ""),  # a column's number
    (r"\ba(?:_\s*\*|[\s^]*\*\s*$)", "a"),  # the spin a*
)
#: A part before a name, after it, or as a last letter: reomega, omegaimag, omegar.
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
        # A factor of 1 that was written out stays, as in 1*a.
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
    """Collect the name of every parameter that a table can give, apart from polynomials.

    Besides each quantity's own, these are the names that can replace one (θ for u), that put a
    factor on a value (φ), that are assumed (the charge), or that a convention takes instead.
    """
    names: set[str] = set()
    for guide in GUIDES.values():
        for parameter in guide.quantity.parameters:
            if parameter.kind != "polynomial":
                names.add(parameter.name)
                names.update(name for other in parameter.substitutes for name in other.sources)
        names.update(guide.physics.factors)
        names.update(assumption.name for assumption in guide.physics.assumed)
        for convention in guide.conventions:
            names.update((convention.signature or "").split())
    return frozenset(names)


@cache
def targets() -> dict[str, Target]:
    """Map each known heading of a column of values to what the column holds."""
    known: dict[str, Target] = {}

    def add(heading: str, quantity: str, conventions: tuple[str, ...]) -> None:
        """Add a quantity to those that a heading may mean."""
        earlier = known[heading].quantities if heading in known else ()
        if quantity not in earlier:
            known[heading] = Target((*earlier, quantity), form=None, conventions=conventions)

    for quantity, guide in GUIDES.items():
        for name in map(squashed, (quantity, *guide.headings.names, *guide.headings.units)):
            # A heading that is also the name of a convention declares it.
            add(name, quantity, tuple(c.name for c in guide.conventions if c.name == name))
        for convention, names in guide.headings.declaring.items():
            for name in dict.fromkeys(map(squashed, names)):
                add(name, quantity, (convention,))
        for label in guide.headings.entries:
            known[squashed(quantity + label)] = Target((quantity,), entry=label)
        for form in guide.headings.forms:
            known[squashed(form)] = Target((quantity,), form)
    # The quality factor Q is a form of ω, and gets two longer headings.
    known[UNAMBIGUOUS["Q"]] = known["qualityfactor"] = known["q"]
    # The form "solution" marks R and dR as incomplete, until a row says "in" or "up".
    for heading, name in SOLUTIONS.items():
        known[heading] = Target((name,), "solution")
    return known


def solution(column: str, side: str) -> Target | None:
    """Look up what the column R or dR holds, for the side "in" or "up"."""
    return targets().get(squashed(column + side))


@cache
def _names() -> dict[str, Column]:
    """Map each known heading, once it is squashed, to what it says."""
    known = {key: Column(target=target) for key, target in targets().items()}
    for guide in GUIDES.values():
        for heading, factor in guide.headings.units.items():
            in_unit = Column(target=targets()[squashed(heading)], factor=factor)
            known[squashed(heading)] = replace(in_unit, is_scaled=factor != 1)
    for name in (*parameter_names(), *WORDS):
        known[name] = Column(name, targets().get(name))
    for name, synonyms in (PARAMETER_HEADINGS | _OTHERS).items():
        known.setdefault(name, Column(name))
        # A letter or mu may also head a value, but its synonyms name only the parameter: `spin`
        # never means the eigenvalue A, and `field mass` never means the mixing coefficient μ.
        column = known[name] if len(name) > 1 and name != "mu" else Column(name)
        known |= dict.fromkeys(map(squashed, synonyms), column)
    return known


def _spelt_out(letter: str) -> str:
    """Write a Greek letter or a symbol in ASCII. Any other character stays as it is."""
    return _LETTERS.get(letter) or _LETTERS.get(letter.lower(), letter)


def _plain(heading: str) -> str:
    """Strip a heading of LaTeX and of a leading column number, and spell out its Greek letters."""
    text = "".join(map(_spelt_out, heading[:LONGEST]))
    text = unicodedata.normalize("NFKC", text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text


def _number(token: str) -> Fraction:
    """Read a factor such as 100, 1e3 or 10^-2. A base of 0 gives 0, even to a negative power."""
    base, _, power = token.partition("^")
    return Fraction(base) ** int(power or 1) if Fraction(base) else Fraction(0)


def _has_name(words: list[str]) -> bool:
    """Tell whether some words hold more than Re, Im and the mass."""
    return any(not re.fullmatch(r"(?i)re|im|real|imag|/?m", word) for word in words)


def _powers(tokens: list[str]) -> Iterator[tuple[str, int]]:
    """Yield each token of a heading with its power: -1 if it stands in a denominator, else 1."""
    power = 1
    # `depth` counts the open brackets, and `divided_at` is the depth at the last slash.
    depth = divided_at = 0
    for token in tokens:
        if token in ("(", "["):
            depth += 1
        elif token in (")", "]"):
            depth -= 1
        if token == "/":
            power, divided_at = -1, depth
        elif depth < divided_at or (token == "*" and depth == divided_at):
            power = 1  # the denominator ends with its enclosing bracket, or at the next *
        yield token, power


def _split(text: str) -> tuple[list[str], Column] | None:
    """Split a heading into its words and its factors. Return None for any other arithmetic.

    The factors come as a Column with no name. A word in a denominator keeps its slash, as in /M.
    """
    words: list[str] = []
    factor, powers_of = Fraction(1), {"pi": 0, "rp": 0}
    has_number = False
    previous = "("  # the start counts as an opening bracket
    tokens = _TOKEN.findall(text)
    for token, power in _powers(tokens):
        follows_operator = previous in "*/(["
        if token[0].isdigit():
            is_subscript = _has_name(words) and not follows_operator  # as in omega_220
            if not _number(token) or is_subscript:
                return None
            factor *= _number(token) ** power
            has_number = True
        # Alone, rp is no factor r+, but the derivative Rp.
        elif token.lower() == "pi" or (token == "rp" and len(tokens) > 1):
            powers_of[token.lower()] += power
        elif token.lower() in ("minus", "neg") or (token == "-" and follows_operator):
            factor = -factor
        elif token[0].isalpha() or token[0] == "'":
            words.append(f"/{token}" if power < 0 else token)
        elif token not in "*/()[]" and not _is_idle_sign(token, previous, text):
            return None
        previous = token
    is_scaled = has_number or factor != 1 or any(powers_of.values())
    pi, horizon = powers_of["pi"], powers_of["rp"]
    return words, Column(factor=factor, pi=pi, horizon=horizon, is_scaled=is_scaled)


def _is_idle_sign(token: str, before: str, text: str) -> bool:
    """Tell whether a sign does no arithmetic: it is a leading plus, or a hyphen as in omega-re.

    `before` is the token before it in the heading `text`, or "(" at the start.
    """
    is_hyphen = token == "-" and f"{before}-" in text and before[0].isalpha()
    return is_hyphen or (token == "+" and before == "(")


def _named(words: list[str]) -> Column | None:
    """Look up the words of a heading, which may begin or end with the name of a part."""
    spelt = "".join(words)
    text = spelt.lower()
    readings: list[tuple[str, str | None]] = [(text, None)]  # each is (name, part)
    if text in ("re", "im", "real", "imag"):  # a part alone is a part of the column `value`
        readings.append(("value", text[:2]))
    for pattern in _AFFIXES:
        if match := pattern.fullmatch(text):
            readings.append((match["name"], "re" if match["part"][0] == "r" else "im"))
    for name, part in readings:
        # dr is a step in r, and rp the horizon's radius. With a capital R, or with a part, they are
        # the derivative of a radial solution.
        is_step_or_horizon = name in ("dr", "rp") and not part and "R" not in spelt
        if name in _names() and not is_step_or_horizon:
            capital = len(name) == 1 and name.upper() in spelt
            return replace(_names()[name], part=part, capital=capital, spelling=name)
    return None


@cache
def read(heading: str) -> Column | None:
    """Read a heading, in any letter case and most spellings. Return None if it is unknown."""
    text = _plain(heading)
    if not text:
        return Column("skip")  # an empty heading, as that of pandas' index
    bars = re.fullmatch(r"\|(.+)\||abs[\s_(\[](.+)", text, re.IGNORECASE)
    inside_bars = (bars[1] or bars[2]) if bars else text
    parts = _split(inside_bars)
    if parts is None or _DOUBTFUL.search(text):
        return None
    words, scale = parts
    column = _named(words) or _named([word for word in words if word not in _FILLERS])
    if column is None or (bars and scale.factor < 0):  # a sign inside bars is not understood
        return None
    if scale.horizon and (column.name != "omega" or scale.horizon != 1):
        return None  # r+ is understood only in ω r+
    # A heading that states a unit, such as f (kHz), brings a factor of its own.
    if column.is_scaled:
        scale = replace(scale, factor=scale.factor * column.factor, is_scaled=True)
    return column.scaled_as(replace(scale, absolute=bool(bars)))


def as_entry(heading: str, quantity: str) -> Column | None:
    """Read a short heading, such as Lz, as an entry of the vector `quantity`; or return None.

    A lone letter must match in case, so that the eccentricity e is not taken for the energy E.
    """
    text = _plain(heading)
    for label, others in guide_of(quantity).headings.entries.items():
        if text in others or (len(text) > 1 and squashed(text) in map(squashed, others)):
            return read(f"{quantity}_{label}")
    return None


def is_among(heading: str, others: Iterable[str]) -> bool:
    """Tell whether a heading is one of some others, but for case, spaces and typesetting."""
    spellings = {squashed(heading), squashed(_plain(heading))}
    return not spellings.isdisjoint(map(squashed, others))


def is_contextual(heading: str) -> bool:
    """Tell whether a heading that `read` does not know has a meaning beside some quantity."""
    for name, guide in GUIDES.items():
        if as_entry(heading, name):
            return True
        if any(is_among(heading, x.headings) for x in guide.physics.assumed):
            return True
    return False


def _is_parameter(heading: str) -> bool:
    """Tell whether a heading names a parameter, and is no capital letter."""
    column = read(heading)
    return column is not None and column.name in parameter_names() and not column.capital


def two_way(row: Sequence[str]) -> tuple[str, str] | None:
    """Read the corner of a two-way table, such as a/omega: the parameters down, and across."""
    corner = row[0] if row else ""
    # The names are parted by a slash or a backslash, but not by the backslash of a Greek letter.
    names = re.split(r"\s*(?:/|\\backslash|\\\\|\\(?!omega|ell|chi|theta))\s*", corner)
    if len(names) == 2 and all(map(_is_parameter, names)):
        down, across = names
        return down, across
    return None


def has_arithmetic(heading: str) -> bool:
    """Tell whether a heading has a sign, a factor or any other operation in it."""
    text = _plain(heading)
    # An operator, a minus that is no hyphen, a leading number, or the factor r+.
    signs = r"[+*/^|]|(?<![A-Za-z])-|-(?![A-Za-z])|^\d|\S\s+rp\b"
    return any(re.search(pattern, text) for pattern in (signs, _DOUBTFUL, _OPERATION))


def _known(texts: Iterable[str]) -> list[Column]:
    """Read some headings, and leave out those that are unknown."""
    return [column for column in map(read, texts) if column]


def mentions(heading: str, column: Column) -> bool:
    """Tell whether any word of a heading names the parameter or value that a column holds."""
    words = re.findall(r"[A-Za-z]+", _plain(heading))
    return any(is_same(named, column) for named in _known(words))


def resembles(heading: str, column: Column, theirs: str) -> bool:
    """Tell whether an unknown heading seems to be another column of a value that is judged.

    `column` is the judged column, and `theirs` is its heading. The unknown heading resembles
    `theirs` if it is a longer form, as omega_spectral is of omega, or has the value's name as a
    word, or has nearly the same spelling. The heading of an error or a guess never does. A capital
    Ω or Omega is an orbit's frequency, and is not taken for ω.
    """
    text, other = _plain(heading), _plain(theirs)
    is_difference = squashed(text) == f"d{squashed(other)}"  # as domega is
    if _NO_VALUE.search(text) or "Ω" in heading or is_difference:
        return False
    extends_other = squashed(other) and squashed(text).startswith(squashed(other))
    if extends_other and len(other) > 1:
        return "Omega" not in text or "Omega" in other
    words = re.findall(r"[A-Za-z]+", text)
    their_words = re.findall(r"[A-Za-z]+", other)
    if their_words and set(their_words) <= set(words):  # as f_WKB (Hz) has those of f (Hz)
        return True
    for word in words:
        named = read(word)
        # A lone letter, or Omega, counts only if the judged heading has it too.
        is_as_spelt = (len(word) > 1 and word != "Omega") or word in other
        if named and is_same(named, column) and is_as_spelt:
            return True
    return difflib.SequenceMatcher(None, squashed(text), squashed(other)).ratio() >= ALIKE


def is_same(x: Column, y: Column) -> bool:
    """Tell whether two columns are of one parameter or value, in whatever part or unit."""
    if x.name and x.name == y.name:
        return True
    return x.target is not None and x.target == y.target


def count_named(row: Sequence[str]) -> int:
    """Count the cells of a row that name a parameter or a value."""
    return sum(column.name != "skip" for column in _known(row))


def has_value(row: Sequence[str]) -> bool:
    """Tell whether any cell of a row names a value."""
    return any(column.target or column.name == "value" for column in _known(row))


def is_header(row: Sequence[str]) -> bool:
    """Tell whether a row is a header.

    A single cell must name a value. Otherwise two or more cells must be known headings, and either
    those are most of the cells, or one of them names Re or Im.
    """
    filled = [heading for heading in row if heading]
    if len(filled) == 1:
        return has_value(filled)
    named_count = count_named(filled)
    if named_count <= 1:
        return False
    return 2 * named_count > len(filled) or any(column.part for column in _known(filled))
