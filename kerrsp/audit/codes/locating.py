"""Where the code behind an adapter's spec is.

A spec is the text that names an adapter: a built-in name such as `qnm`, `file.py` or `module` with
an optional `:object`, an executable file, `exec:COMMAND`, or `in-memory:NAME`.
"""

import configparser
import os
import shlex
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from . import peers

#: How the spec of a program begins, and that of code in memory. No module has either name.
PROGRAM, OBJECT = "exec:", "in-memory:"
#: What marks the root of a repository.
ROOT_MARKS = ("pyproject.toml", "setup.py", "setup.cfg", "pytest.ini", "tox.ini", ".git")
#: The first bytes of a script, and of a program for Linux, macOS or Windows.
_EXECUTABLE = (b"#!/", b"#! /", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90")


def _is_executable(path: str | Path) -> bool:
    """Tell by its first bytes whether a file is a script or a compiled program."""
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
    lexer.whitespace_split = True
    lexer.commenters = ""  # "#" is an ordinary character
    lexer.escape = "" if os.sep == "\\" else "\\"  # on Windows a backslash separates folders
    try:
        words = list(lexer) if spec.startswith(PROGRAM) else [spec]
    except ValueError as error:
        raise InputError(f"cannot read the command {spec}: {error}") from None
    if not words:
        raise InputError(f"{PROGRAM} needs a command after it")
    return words


def located(spec: str, folder: Path) -> str:
    """Rewrite a spec whose paths are relative to `folder`, so that they begin with that folder.

    Symbolic links are not resolved: a virtual environment's Python is a link, and its target would
    run outside the environment.
    """

    def path(word: str) -> str:
        """Put the folder before a word that names a file in it, and leave any other word."""
        is_file = os.path.isfile(folder / word)
        return os.path.join(folder, os.path.normpath(word)) if is_file else word

    if spec.startswith(PROGRAM):
        return PROGRAM + shlex.join(map(path, command_of(spec)))
    if os.path.isfile(folder / spec) or spec in peers.NAMES:
        return path(spec)
    # What remains is a module or a file, perhaps followed by ":object".
    source, colon, attribute = spec.rpartition(":")
    if not colon:
        source = spec
        attribute = ""
    if folder.absolute() != Path.cwd() and os.path.isfile(folder / f"{source}.py"):
        source += ".py"  # the worker cannot import a module from `folder`, so name its file
    return path(source) + colon + attribute


class SearchPath(NamedTuple):
    """The folders from which an adapter imports, before and after the installed packages."""

    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()


def _pytest_path(root: Path) -> list[Path]:
    """Read the folders of pytest's `pythonpath` setting in a repository."""
    # pytest's own reader, Config.fromdictargs, would add half a second to every audit.
    folders: str | list[str] = []
    with suppress(OSError, ValueError, KeyError):
        settings = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["tool"]["pytest"]
        # The setting is under [tool.pytest.ini_options], or directly under [tool.pytest].
        folders = settings.get("ini_options", settings)["pythonpath"]
    with suppress(configparser.Error, ValueError):
        ini = configparser.ConfigParser(interpolation=None)
        ini.read([root / name for name in ("setup.cfg", "tox.ini", "pytest.ini")], "utf-8")
        for section in ("tool:pytest", "pytest"):  # that of setup.cfg, and that of an .ini file
            folders = ini.get(section, "pythonpath", fallback=folders)
    if isinstance(folders, str):
        folders = folders.split()
    return [root / folder for folder in folders]


def search_path(spec: str, given: Sequence[str] = ()) -> SearchPath:
    """List the folders that let an adapter import its repository's package, as under pytest.

    Before the installed packages come the adapter's own folder, pytest's `pythonpath`, and the
    `given` folders. After them come the repository's root and the working folder, each with src/.
    """
    if spec in peers.NAMES or is_program(spec) or spec.startswith(OBJECT):
        return SearchPath()
    source = spec if spec.endswith(".py") else spec.rpartition(":")[0]  # without any ":object"
    home = Path(source).resolve().parent if source.endswith(".py") else Path.cwd()
    before = [home]
    roots = [Path.cwd()]
    for folder in (home, *home.parents):  # the nearest with a mark is the repository's root
        if any((folder / mark).exists() for mark in ROOT_MARKS):
            before += _pytest_path(folder)
            roots.insert(0, folder)
            break
    after = []
    for root in roots:
        after += [root, root / "src"]
    return SearchPath((*map(str, before), *given), tuple(map(str, after)))
