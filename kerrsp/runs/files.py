"""Files: where the shipped ones are, how users' are decoded, and how ours are written."""

import hashlib
import json
import os
import re
import shutil
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeVar

import msgspec

from ..errors import InputError

#: The largest file that is read whole: a table of a million rows. Settings are far smaller.
MAX_BYTES, MAX_TOML_BYTES, MAX_LINE_BYTES = 2**29, 2**22, 2**24
#: The encoding of a text file is taken from this many bytes at its start.
HEAD_BYTES = 2**18
#: A path that stands for an open file descriptor.
_DESCRIPTOR = re.compile(r"/dev/std(in|out|err)|/(dev|proc/\w+)/fd/\d+")
#: The only encodings that charset-normalizer may choose from. Given more, it mistakes some short
#: tables in UTF-8 for a legacy code page.
_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
T = TypeVar("T")


class LaterFormat(InputError):
    """A file from a later release."""


def shipped(name: str) -> Path:
    """Find the folder `suites` or `reference`: inside an installed package, or beside a clone's."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def _encoding(path: Path) -> str:
    """Detect whether a text file is in UTF-8, UTF-16 or UTF-32. If not, assume Windows-1252."""
    import charset_normalizer

    with path.open("rb") as stream:
        head = stream.read(HEAD_BYTES)
    if len(head) == HEAD_BYTES:
        head = head.rpartition(b"\n")[0]  # so that no character is cut in two
    match = charset_normalizer.from_bytes(head, cp_isolation=_UNICODE).best()
    return match.encoding if match else "cp1252"


def read_lines(path: Path, limit: int = -1) -> Iterator[str]:
    """Yield the lines of a text file, in pieces of up to `limit` characters.

    Bytes that cannot be decoded become U+FFFD, so a damaged number cannot pass for a valid one.
    """
    try:
        with path.open(encoding=_encoding(path), errors="replace") as stream:
            while line := stream.readline(limit):
                if "\0" in line:
                    raise InputError(f"{path} is not a text file; save it as text or CSV")
                yield line.removeprefix("\ufeff")  # a byte-order mark
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """Read a user's text file whole. Refuse one of more than `limit` bytes."""
    if path.is_file() and path.stat().st_size > limit:
        raise InputError(f"{path} is too large: the limit for such a file is {limit >> 20} MB")
    return "".join(read_lines(path, limit))


def checked(document: Any, schema: type[T], where: object) -> T:
    """Convert parsed JSON or TOML to the type `schema`, or refuse it and say what does not fit.

    `where` opens the message. It is a path, or words such as "run.jsonl, line 3,".
    """
    try:
        return msgspec.convert(document, schema)
    except msgspec.ValidationError as error:
        raise InputError(f"{str(where).rstrip(',')}: {error}") from None


def fingerprint(path: Path) -> str:
    """Compute the SHA-256 hash of a file."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def digest(value: object, sort_keys: bool = False) -> str:
    """Compute a short hash of a value's JSON. Stored files hold such hashes: keep the formula."""
    return hashlib.sha256(json.dumps(value, sort_keys=sort_keys).encode()).hexdigest()[:16]


def read_toml(path: Path) -> dict[str, Any]:
    """Read a user's TOML file of version 1. Floats stay text, so none passes through a double."""
    source = read_text(path, MAX_TOML_BYTES)
    try:
        # TOML allows underscores between digits, as in 1_000.5.
        document = tomllib.loads(source, parse_float=lambda text: text.replace("_", ""))
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    _check_version(document.pop("version", 1), latest=1, path=path)
    return document


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make a JSON object of its pairs, and refuse a repeated key, whose value would be lost."""
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("a key is given twice")
    return members


def parse_json(text: str, where: str, exact: bool = False) -> Any:
    """Parse JSON, or say where it is broken. If `exact`, numbers stay text."""
    parser = str if exact else None  # None leaves json's own parsers of numbers
    hooks: Any = {"parse_float": parser, "parse_int": parser, "parse_constant": parser}
    try:
        return json.loads(text, object_pairs_hook=_unique, **hooks)
    except ValueError as error:
        raise InputError(f"{where} is not valid JSON: {error}") from None
    except RecursionError:
        raise InputError(f"{where} is nested too deeply") from None


def read_json_lines(path: Path, exact: bool = False) -> Iterator[tuple[int, Any]]:
    """Yield the number and the JSON value of each line that is not blank."""
    for number, line in enumerate(read_lines(path, limit=MAX_LINE_BYTES), 1):
        if len(line) >= MAX_LINE_BYTES:
            raise InputError(f"{path}, line {number}, is longer than {MAX_LINE_BYTES >> 20} MB")
        if line.strip():
            yield number, parse_json(line, f"{path}, line {number},", exact)


def _check_version(stored: Any, latest: int, path: Path) -> None:
    """Refuse a stored version that is not a whole number from 1 to the `latest`."""
    if isinstance(stored, int) and stored > latest:
        raise LaterFormat(f"{path} has format version {stored}; upgrade kerrsp to read it")
    if stored not in range(1, latest + 1) or stored is True:  # True would pass for 1
        raise InputError(f"{path} must have the number {latest} as its version, not {stored!r}")


def check_format(head: Any, name: str, version: int, path: Path) -> None:
    """Refuse a file of another kind, or from a later release."""
    if not isinstance(head, dict) or head.get("format") != name:
        raise InputError(f"{path} is not a {name} file")
    _check_version(head.get("version"), version, path)


def check_folder(path: Path) -> None:
    """Refuse an output folder that could not be created or written in, so that no work is lost."""
    # The path itself if it exists, or else the nearest of its parents that does.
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
        # A closed pipe is no fault of the file, and an error with no errno has no cause to quote.
        if isinstance(error, BrokenPipeError) or not error.errno:
            raise
        raise InputError(f"cannot write {path}: {os.strerror(error.errno)}") from None


def is_stream(path: Path) -> bool:
    """Tell whether a path is a device or pipe, such as /dev/stdout, which must not be replaced."""
    # A path such as /dev/stdout is a stream even when it is redirected to an ordinary file.
    is_descriptor = bool(_DESCRIPTOR.fullmatch(os.path.abspath(path)))
    if not path.exists() or path.is_dir():
        return False
    return is_descriptor or not path.is_file()


def _opened(path: Path, mode: str, binary: bool) -> IO[Any]:
    """Open a file for bytes, or for UTF-8 with the same line ends on every system."""
    if binary:
        return path.open(mode + "b")
    return path.open(mode, encoding="utf-8", errors="backslashreplace", newline="\n")


@contextmanager
def atomic(path: Path, binary: bool = False) -> Iterator[IO[Any]]:
    """Yield a stream for a file that appears whole or not at all. Links and permissions are kept.

    The stream writes to a draft in the same folder, which replaces the file when the block ends.
    A device or a pipe is written directly.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder, and a file name is needed")
    if is_stream(path):
        with writing(path), _opened(path, "a", binary) as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    make_folder(target.parent)
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with writing(path):
            with _opened(draft, "w+", binary) as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
