"""Tables written in another language: LaTeX's tabular, and Mathematica's definitions."""

import re
from pathlib import Path

from ...errors import InputError
from ...runs import files
from . import sheet
from .sheet import Cells, Sheet

_ARGUMENT = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
BEGIN = re.compile(r"\\begin\{(tabular[x*]?|longtable|array)\}")
_TABULAR = re.compile(
    rf"{BEGIN.pattern}(?:\s*\[\w\])?(?:{_ARGUMENT}){{1,2}}(.*?)\\end\{{\1\}}", re.DOTALL
)
_RULES = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|colrule|botrule|endhead|endfirsthead|addlinespace)\b"
    rf"|\\(?:cline|cmidrule(?:\(\w*\))?|noalign|label|caption|h?phantom){_ARGUMENT}"
    r"|\A\s*\[[-\d.]+\w\w\]"
)
_SPAN = re.compile(rf"\\multicolumn\s*\{{(\d{{1,3}})\}}{_ARGUMENT}")
_DECORATION = re.compile(r"\\(?:math\w+|text\w*|num|rm|bf|it|ensuremath|[,;:! ])|[${}~]")
DEFINITION = re.compile(r"^[ \t]*([A-Za-z$][\w$`]*)\s*\[([^\[\]]*)\]\s*:?=(?!=)", re.MULTILINE)
#: Typeset tables are small, and are read whole.
MAX_BYTES = 2**26


def _blank(found: re.Match[str]) -> str:
    """Replace a match by its line breaks alone, so that later lines keep their numbers."""
    return "\n" * found[0].count("\n")


def _latex_cells(text: str) -> list[str]:
    span = _SPAN.search(text)
    text = _SPAN.sub("", text).strip()
    number = _DECORATION.sub("", re.sub(r"\\times|\\cdot", "*", text))
    number = "".join(number.replace(r"\imath", "i").split())
    is_number = re.fullmatch(r"[-+−\d.*^eEiIj/()]*", number) and number not in ("i", "j")
    if re.fullmatch(r"\d+(?: \d+)+", text):  # the indices of an entry
        number = text
    return [number if is_number else text] + [""] * (int(span[1]) - 1 if span else 0)


def latex(path: Path, dataset: str | None) -> Sheet:
    """Read one tabular of a LaTeX document, or bare rows. Tabulars are numbered from 1."""
    source = re.sub(r"(?<!\\)%.*", "", files.read_text(path, MAX_BYTES))
    bodies = {str(k): found.span(2) for k, found in enumerate(_TABULAR.finditer(source), 1)}
    if BEGIN.search(source) and not bodies:
        raise InputError(f"{path}: its tabular does not end")
    bodies = bodies or {"1": (0, len(source))}
    start, end = bodies[sheet.choose(path, bodies, dataset, "tabular")]
    rows: list[Cells] = []
    line = 1 + source.count("\n", 0, start)
    for raw in re.split(r"\\\\|\\tabularnewline", source[start:end]):
        text = _RULES.sub(_blank, raw)
        row = [cell for part in re.split(r"(?<!\\)&", text) for cell in _latex_cells(part)]
        rows.append((line + text[: len(text) - len(text.lstrip())].count("\n"), row))
        line += raw.count("\n")
    return sheet.of_rows(path, lambda: iter(rows))


def _parted(text: str) -> list[str]:
    """Split a Mathematica list at the commas that are outside square brackets."""
    return [item.strip().strip('"') for item in re.split(r",(?![^\[]*\])", text)]


def mathematica(path: Path, dataset: str | None) -> Sheet:
    """Read `f[x, y] = value`, as `Save` writes it, as a row of the arguments and the values."""
    source = re.sub(r"(?s)\(\*.*?\*\)", _blank, files.read_text(path, MAX_BYTES))
    found = list(DEFINITION.finditer(source))
    by_name: dict[str, list[Cells]] = {}
    line, counted, passed_over = 1, 0, sheet.PassedOver()
    for this, end in zip(found, [x.start() for x in found[1:]] + [len(source)], strict=True):
        line, counted = line + source.count("\n", counted, this.start()), this.start()
        value = " ".join(re.sub(r"\\\n\s*", "", source[this.end() : end]).split()).rstrip("; ")
        if "_" in this[2]:  # a rule for any argument holds no value
            passed_over.add(line, this[0])
        else:
            row = _parted(re.sub(r"\\\n\s*", "", this[2])) + _parted(value.strip("{}"))
            by_name.setdefault(this[1], []).append((line, row))
    rows = by_name[sheet.choose(path, by_name, dataset, "function")]
    line, first = rows[0]
    return Sheet(None, len(first), lambda: iter(rows), f"{path}, line {line}", passed_over)
