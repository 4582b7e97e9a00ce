"""The keywords of a call as the words of a command, and a command as a call."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..audit.tables import headings
from ..errors import InputError
from ..numbers import parameters
from ..numbers.numerals import shorten

#: The options that name a file or a folder.
PATHS = ("baseline", "save_baseline", "known", "out")
#: Capitals that may stand for the hole's mass and charge.
CAPITALS = ("M", "Q")


def _is_several(value: object) -> bool:
    """Tell a list or an array from one number, one word, or an array with no axes."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return False
    return getattr(value, "shape", None) != ()  # an array of shape () holds one number


def text(name: str, value: Any) -> str:
    """Write keyword `name`'s value as in a command: a number exactly, and a list with commas.

    A polynomial's coefficients go in brackets, since a bare list would mean several cases.
    """
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(int(value))
    if callable(value) and name in headings.POLYNOMIALS:
        raise InputError(f'put the function {name} in a file, and name it as "file.py:name"')
    if not _is_several(value):
        return str(parameters.spell(parameters.exact(name, value)))
    listed = ",".join(text(name, item) for item in value)
    return f"[{listed}]" if name in headings.POLYNOMIALS else listed


def _option(name: str, value: Any, default: object) -> object:
    """Convert a keyword's value to the type of its option, which the `default` shows."""
    if name in PATHS:
        return Path(value)
    if isinstance(default, bool):
        return bool(value)
    is_repeatable = default == ()
    if not is_repeatable:
        return text(name, value)
    if isinstance(value, Mapping):  # as in columns={"a": "chi"}
        return [f"{key}={text(key, item)}" for key, item in value.items()]
    items = list(value) if _is_several(value) else [value]
    if name == "line":  # a table's line numbers stay integers; the limit is merely ample
        return [parameters.integer(name, item, low=1, high=10**12) for item in items]
    return [text(name, item) for item in items]


def options(kind: Any, keywords: Mapping[str, Any], words: Mapping[str, Any]) -> Any:
    """Build the dataclass of options `kind` from the keywords of a call.

    A keyword that names a field of `kind` sets that field. Any other keyword must be a parameter,
    such as s or a, and is added to the field `parameters` as the text "name=value". Each entry of
    `words` is added there too, even if it has the name of a field.
    """
    defaults = {field.name: field.default for field in fields(kind) if field.name != "parameters"}
    # headings.TEXT holds the parameters whose values are not plain numbers, such as polynomials.
    parameter_names = {*headings.parameter_names(), *headings.TEXT, *CAPITALS}
    chosen: dict[str, object] = {}
    given = dict(words)
    for name, value in keywords.items():
        if name not in defaults and name not in parameter_names:
            hint = parameters.suggest(name, sorted({*defaults, *parameter_names}))
            raise InputError(f"there is no option or parameter {shorten(name)}; {hint}")
        if value is None:
            continue
        if name in defaults:
            chosen[name] = _option(name, value, defaults[name])
        else:
            given[name] = value
    assignments = [f"{name}={text(name, value)}" for name, value in given.items()]
    return kind(parameters=assignments, **chosen)


def _literal(word: str) -> str:
    """Write a command's word as Python source: a short number as it is, and all else quoted."""
    # Up to 6 digits before the point and 8 after it, which is few enough for a float to keep.
    is_plain = re.fullmatch(r"-?(?:0|[1-9]\d{0,5})(?:\.\d{1,8})?", word)
    return word if is_plain else repr(word)


def _keywords(words: list[str]) -> dict[str, list[str]]:
    """Map each keyword to its values as Python source, from name=value, --name value or --name."""
    keywords: dict[str, list[str]] = {}
    unread = list(words)
    while unread:
        key, has_value, value = unread.pop(0).removeprefix("--").partition("=")
        if has_value:
            value = _literal(value)
        elif unread and not unread[0].startswith("--"):
            value = _literal(unread.pop(0))
        else:
            value = "True"  # a switch
        keywords.setdefault(key.replace("-", "_"), []).append(value)
    return keywords


def as_call(command: str, name: str) -> str:
    """Rewrite a command as the call that does the same to the object called `name`."""
    _kerrsp, verb, target, *words = shlex.split(command)
    keywords = _keywords(words)
    if "adapter" in keywords:  # a study of a code: `target` is a quantity, and `name` the adapter
        keywords["adapter"] = [name]
        arguments = [repr(target)]
    else:
        arguments = [name]
    for key, values in keywords.items():
        value = values[0] if len(values) == 1 else f"[{', '.join(values)}]"
        arguments.append(f"{key}={value}")
    function = "check" if verb == "audit" else "study"
    return f"kerrsp.{function}({', '.join(arguments)})"
