"""The files that a pattern names, with the parameters that their names give."""

import glob
import os
import re
from pathlib import Path

from ...errors import InputError
from ...numbers.numerals import shorten
from ...numbers.parameters import suggest
from . import headings

_FIELD = re.compile(r"\{(\w+)\}")
_NUMBER = r"[-+]?\d+(?:\.\d+)?"


def is_pattern(target: str) -> bool:
    """Tell whether a target has fields such as {l}, or wildcards, and is not itself a file."""
    return bool(_FIELD.search(target) or "*" in target) and not Path(target).exists()


def members(pattern: str) -> dict[Path, dict[str, str]]:
    """Map each file that matches a pattern to the parameters in its name, sorted by them."""
    expression, wild, seen = "", "", set()
    pattern = pattern.replace(os.sep, "/")  # on Windows, glob gives names with both separators
    for k, part in enumerate(_FIELD.split(pattern)):
        if k % 2 == 0:
            expression += r"[^/\\]*".join(map(re.escape, part.split("*")))
            wild += "*".join(map(glob.escape, part.split("*")))
            continue
        if part not in headings.parameter_names():
            hint = suggest(part, sorted(headings.parameter_names()))
            raise InputError(f"the pattern's field {shorten(part)} is no parameter; {hint}")
        expression += f"(?P={part})" if part in seen else f"(?P<{part}>{_NUMBER})"
        wild += "*"
        seen.add(part)
    matches = (re.fullmatch(expression, name.replace(os.sep, "/")) for name in glob.glob(wild))
    found = {Path(m[0]): m.groupdict() for m in matches if m and Path(m[0]).is_file()}
    if not found:
        raise InputError(f"no file matches {pattern}")
    return dict(sorted(found.items(), key=lambda x: ([*map(float, x[1].values())], x[0])))
