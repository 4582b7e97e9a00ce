"""Tables written in another language: LaTeX's tabular, and Mathematica's definitions."""

import re
from pathlib import Path

from ...errors import InputError
from ...runs import files
from . import cells, sheet
from .sheet import Cells, Sheet

#: A LaTeX argument, with up to three levels of braces.
_ARGUMENT = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
BEGIN = re.compile(r"\\begin\{(tabular[x*]?|longtable|array)\}")
#: A whole tabular. Group 2 is its body.
_TABULAR = re.compile(
    rf"{BEGIN.pattern}(?:\s*\[\w\])?(?:{_ARGUMENT}){{1,2}}(.*?)\\end\{{\1\}}", re.DOTALL
)
#: What holds no cell: rules, captions and the like, and the [2pt] after a row's end.
_RULES = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|colrule|botrule|endhead|endfirsthead|addlinespace)\b"
    rf"|\\(?:cline|cmidrule(?:\(\w*\))?|noalign|label|caption|h?phantom){_ARGUMENT}"
    r"|\A\s*\[[-\d.]+\w\w\]"
)
_SPAN = re.compile(rf"\\multicolumn\s*\{{(\d{{1,3}})\}}{_ARGUMENT}")
DEFINITION = re.compile(r"^[ \t]*([A-Za-z$][\w$`]*)\s*\[([^\[\]]*)\]\s*:?=(?!=)", re.MULTILINE)
_CONTINUATION = re.compile(r"\\\n\s*")
#: Typeset tables are small, and are read whole.
MAX_BYTES = 2**26


def _blank(match: re.Match[str]) -> str:
    """Replace a match by its line breaks alone, so that later lines keep their numbers."""
    return "\n" * match[0].count("\n")


def _latex_cells(text: str) -> list[str]:
    """Read the text between two &: one cell, and an empty one for each further column it spans."""
    span = _SPAN.search(text)
    text = _SPAN.sub("", text).strip()
    # The indices of a matrix's entry, such as `0 1`, must keep their space, which `untypeset`
    # drops.
    are_indices = re.fullmatch(r"\d+(?: \d+)+", text)
    empty = [""] * (int(span[1]) - 1) if span else []
    return [text if are_indices else cells.untypeset(text), *empty]


def latex(path: Path, dataset: str | None) -> Sheet:
    """Read one tabular of a LaTeX document, or bare rows. Tabulars are numbered from 1."""
    source = re.sub(r"(?<!\\)%.*", "", files.read_text(path, MAX_BYTES))  # without comments
    # Map each tabular's number to the start and end of its body in the source.
    bodies = {str(k): match.span(2) for k, match in enumerate(_TABULAR.finditer(source), 1)}
    if BEGIN.search(source) and not bodies:
        raise InputError(f"{path}: its tabular does not end")
    bodies = bodies or {"1": (0, len(source))}
    start, end = bodies[sheet.choose(path, bodies, dataset, "tabular")]
    rows: list[Cells] = []
    line = 1 + source.count("\n", 0, start)
    for raw in re.split(r"\\\\|\\tabularnewline", source[start:end]):
        text = _RULES.sub(_blank, raw)
        row = [cell for part in re.split(r"(?<!\\)&", text) for cell in _latex_cells(part)]
        # A row's line is that of its first character, after any line breaks before it.
        leading_space = text[: len(text) - len(text.lstrip())]
        rows.append((line + leading_space.count("\n"), row))
        line += raw.count("\n")
    return sheet.of_rows(path, lambda: iter(rows))


def _parted(text: str) -> list[str]:
    """Split a Mathematica list at the commas that are outside square brackets."""
    return [item.strip().strip('"') for item in re.split(r",(?![^\[]*\])", text)]


def mathematica(path: Path, dataset: str | None) -> Sheet:
    """Read `f[x, y] = value`, as `Save` writes it, as a row of the arguments and the values."""
    source = re.sub(r"(?s)\(\*.*?\*\)", _blank, files.read_text(path, MAX_BYTES))
    definitions = list(DEFINITION.finditer(source))
    ends = [x.start() for x in definitions[1:]] + [len(source)]
    by_name: dict[str, list[Cells]] = {}
    passed_over = sheet.PassedOver()
    line, counted_to = 1, 0  # the line number at this offset in the source
    for definition, end in zip(definitions, ends, strict=True):
        line += source.count("\n", counted_to, definition.start())
        counted_to = definition.start()
        name, arguments = definition.groups()
        if "_" in arguments:  # a rule for any argument, as in f[x_], holds no value
            passed_over.add(line, definition[0])
            continue
        value = " ".join(_CONTINUATION.sub("", source[definition.end() : end]).split())
        row = _parted(_CONTINUATION.sub("", arguments)) + _parted(value.rstrip("; ").strip("{}"))
        by_name.setdefault(name, []).append((line, row))
    rows = by_name[sheet.choose(path, by_name, dataset, "function")]
    line, first = rows[0]
    return Sheet(None, len(first), lambda: iter(rows), f"{path}, line {line}", passed_over)
