"""Where the code behind an adapter's spec is."""

import os
import shlex
from contextlib import suppress
from pathlib import Path

from ...errors import InputError
from . import peers

PROGRAM = "exec:"
#: The first bytes of a script, and of a program for Linux, macOS or Windows.
_EXECUTABLE = (b"#!/", b"#! /", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90")


def _is_executable(path: str | Path) -> bool:
    with suppress(OSError), open(path, "rb") as stream:
        return stream.read(4).startswith(_EXECUTABLE)
    return False


def is_program(spec: str) -> bool:
    """Tell whether a spec is `exec:COMMAND`, or an executable file other than a .py."""
    if spec.startswith(PROGRAM):
        return True
    return not spec.endswith(".py") and os.path.isfile(spec) and _is_executable(spec)


def command_of(spec: str) -> list[str]:
    """Split a program's spec into the words of its command."""
    lexer = shlex.shlex(spec.removeprefix(PROGRAM), posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if os.sep == "\\" else "\\"  # on Windows a backslash parts folders
    try:
        words = list(lexer) if spec.startswith(PROGRAM) else [spec]
    except ValueError as error:
        raise InputError(f"cannot read the command {spec}: {error}") from None
    if not words:
        raise InputError(f"{PROGRAM} needs a command after it")
    return words


def located(spec: str, folder: Path) -> str:
    """Rewrite a spec so that each file that is found from `folder` has that folder in its path.

    Links are kept, since a virtual environment's Python is one.
    """

    def path(word: str) -> str:
        is_file = os.path.isfile(folder / word)
        return os.path.join(folder, os.path.normpath(word)) if is_file else word

    if spec.startswith(PROGRAM):
        return PROGRAM + shlex.join(map(path, command_of(spec)))
    source, colon, attribute = spec.rpartition(":")
    if os.path.isfile(folder / spec) or spec in peers.NAMES:
        return path(spec)
    source, attribute = (source, attribute) if colon else (spec, "")
    if folder.absolute() != Path.cwd() and os.path.isfile(folder / f"{source}.py"):
        source += ".py"  # a module that is not on the worker's path
    return path(source) + colon + attribute
