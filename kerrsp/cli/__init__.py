"""The command line. Each command imports what it needs only when it runs."""

import contextlib
import errno
import os
import sys
from collections.abc import Sequence

from ..errors import InputError, KerrspError, missing
from . import app


def _complain(message: object, status: int) -> int:
    line = "".join(c if c.isprintable() else " " for c in str(message))
    print(f"kerrsp: {line}", file=sys.stderr)
    return status


def _discard_output() -> None:
    """Keep Python from trying again, as it exits, to write what it could not."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. An error is one line on standard error."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        status = app.run(words)
        sys.stdout.flush()
    except KerrspError as error:
        return _complain(error, 2 if isinstance(error, InputError) else 1)
    except ModuleNotFoundError as error:
        return _complain(missing("this command", str(error.name).partition(".")[0]), 2)
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:
        _discard_output()
        return 1
    except OSError as error:
        if error.errno != errno.ENOSPC or error.filename:
            return _complain(error, 2)
        _discard_output()  # every file that we write names itself
        return _complain(f"cannot write standard output: {error.strerror}", 2)
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer's usage errors have no public base
            raise
        return _complain(error.format_message(), 2)
    return _complain("interrupted", 130) if status == 130 else status
