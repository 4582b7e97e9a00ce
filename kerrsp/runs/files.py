"""Files: where the shipped ones are, how users' are decoded, and how ours are written."""

import codecs
import hashlib
import json
import os
import re
import shutil
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ..errors import InputError

#: The largest file that is read whole: a table of a million rows. Settings are far smaller.
MAX_BYTES, MAX_TOML_BYTES, MAX_LINE_BYTES = 2**29, 2**22, 2**24
MAX_DEPTH = 20
_DESCRIPTOR = re.compile(r"/dev/std(in|out|err)|/(dev|proc/\w+)/fd/\d+")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class LaterFormat(InputError):
    """A file from a later release."""


def shipped(name: str) -> Path:
    """Find the folder `suites` or `reference`: in an installed package, or beside a checkout's."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def read_lines(path: Path, strict: bool = True, limit: int = -1) -> Iterator[str]:
    """Yield the lines of a text file in UTF-8, -16 or -32, in pieces of up to `limit` characters.

    Unless `strict`, bytes that cannot be decoded become U+FFFD, which no number holds.
    """
    try:
        with path.open("rb") as raw:
            head = raw.read(400)
        encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8-sig")
        if encoding == "utf-8-sig" and b"\0" in head:
            even, odd = head[::2].count(0), head[1::2].count(0)
            if max(even, odd) < len(head) / 3 or min(even, odd):
                raise InputError(f"{path} is not a text file; save it as text or CSV")
            encoding = "utf-16-be" if even else "utf-16-le"
        with path.open(encoding=encoding, errors="strict" if strict else "replace") as stream:
            yield from iter(lambda: stream.readline(limit), "")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path} is not in UTF-8; save it in that encoding") from None


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """Read a user's text file whole. Refuse one of more than `limit` bytes or characters."""
    lines, size = [], 0
    with suppress(OSError):
        size = path.stat().st_size if path.stat().st_size > limit else 0
    for line in read_lines(path, limit=limit + 1) if not size else ():
        lines.append(line)
        if (size := size + len(line)) > limit:
            break
    if size > limit:
        raise InputError(f"{path} is too large: the limit for such a file is {limit >> 20} MB")
    return "".join(lines)


def fingerprint(path: Path) -> str:
    """Compute the SHA-256 hash of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def digest(value: object, sort_keys: bool = False) -> str:
    """Compute a short hash of a value's JSON. Stored files hold these, so it must not change."""
    return hashlib.sha256(json.dumps(value, sort_keys=sort_keys).encode()).hexdigest()[:16]


def read_toml(path: Path) -> dict[str, Any]:
    """Read a user's TOML file of version 1. Floats stay text, so none passes through a double."""
    source = read_text(path, MAX_TOML_BYTES)
    try:
        document = tomllib.loads(source, parse_float=lambda text: text.replace("_", ""))
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    check_depth(document, str(path))
    _check_version(document.pop("version", 1), 1, path)
    return document


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("a key is given twice")
    return found


def check_depth(document: Any, where: str) -> None:
    """Refuse nesting that no real file has, before any code recurses through it."""
    level = [document]
    for _ in range(MAX_DEPTH):
        nested = (x.values() if isinstance(x, dict) else x for x in level)
        level = [item for items in nested for item in items if isinstance(item, (dict, list))]
        if not level:
            return
    raise InputError(f"{where} is nested too deeply")


def parse_json(text: str, where: str, exact: bool = False) -> Any:
    """Parse JSON, or say where it is broken. If `exact`, numbers stay text."""
    number = str if exact else None
    hooks: Any = {"parse_float": number, "parse_int": number, "parse_constant": number}
    try:
        document = json.loads(text, object_pairs_hook=_unique, **hooks)
    except ValueError as error:
        raise InputError(f"{where} is not valid JSON: {error}") from None
    except RecursionError:
        raise InputError(f"{where} is nested too deeply") from None
    check_depth([document], where)
    return document


def read_json_lines(path: Path, exact: bool = False) -> Iterator[tuple[int, Any]]:
    """Yield the number and the JSON value of each line that is not blank."""
    for number, line in enumerate(read_lines(path, limit=MAX_LINE_BYTES), 1):
        if len(line) >= MAX_LINE_BYTES:
            raise InputError(f"{path}, line {number}, is longer than {MAX_LINE_BYTES >> 20} MB")
        if line.strip():
            yield number, parse_json(line, f"{path}, line {number},", exact)


def _check_version(found: Any, version: int, path: Path) -> None:
    if isinstance(found, int) and found > version:
        raise LaterFormat(f"{path} has format version {found}; upgrade kerrsp to read it")
    if found not in range(1, version + 1) or found is True:
        raise InputError(f"{path} must have the number {version} as its version, not {found!r}")


def check_format(head: Any, name: str, version: int, path: Path) -> None:
    """Refuse a file of another kind, or from a later release."""
    if not isinstance(head, dict) or head.get("format") != name:
        raise InputError(f"{path} is not a {name} file")
    _check_version(head.get("version"), version, path)


def check_folder(path: Path) -> None:
    """Refuse an output folder that could not be created or written in, so that no work is lost."""
    nearest = next(x for x in (path, *path.absolute().parents) if os.path.lexists(x))
    if not nearest.is_dir():
        raise InputError(f"cannot create the folder {path}: {nearest} is no folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write in the folder {nearest}")


def make_folder(path: Path) -> None:
    """Create an output folder, with any parents."""
    check_folder(path)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {path}: {error.strerror}") from None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Add the file's name to an error in writing, such as a full disk, which comes without one."""
    try:
        yield
    except OSError as error:
        if isinstance(error, BrokenPipeError) or not error.errno:
            raise
        raise InputError(f"cannot write {path}: {os.strerror(error.errno)}") from None


def is_stream(path: Path) -> bool:
    """Tell whether a path is a device or pipe, such as /dev/stdout, which must not be replaced."""
    is_descriptor = bool(_DESCRIPTOR.fullmatch(os.path.abspath(path)))  # even if it leads to a file
    return path.exists() and not path.is_dir() and (is_descriptor or not path.is_file())


@contextmanager
def atomic(path: Path, binary: bool = False) -> Iterator[IO[Any]]:
    """Write a file that appears whole or not at all. Links and permissions are kept."""
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": "\n"}
    if path.is_dir():
        raise InputError(f"{path} is a folder, and a file name is needed")
    if is_stream(path):
        with writing(path), path.open("ab") if binary else path.open("a", **text) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    make_folder(target.parent)
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with writing(path):
            with draft.open("w+b") if binary else draft.open("w", **text) as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
