"""The command line. Each command imports what it needs only when it runs."""

import contextlib
import errno
import os
import sys
from collections.abc import Sequence

from ..errors import InputError, KerrspError, missing
from . import app

#: The exit status of a failed check or computation, of bad usage or input, and of Ctrl-C.
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def _complain(message: object, status: int) -> int:
    """Print a message as one line on standard error, and return the exit status."""
    line = "".join(c if c.isprintable() else " " for c in str(message))
    print(f"kerrsp: {line}", file=sys.stderr)
    return status


def _discard_output() -> None:
    """Send standard output to the null device, so that Python's last flush cannot fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. An error is one line on standard error."""
    for stream in (sys.stdout, sys.stderr):
        # Escape a character such as ω that the stream cannot encode, if the stream allows that.
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        status = app.run(words)
        sys.stdout.flush()
    except KerrspError as error:
        return _complain(error, BAD_INPUT if isinstance(error, InputError) else FAILED)
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        return _complain(missing("this command", package), BAD_INPUT)
    except KeyboardInterrupt:
        status = INTERRUPTED
    except BrokenPipeError:  # the reader of our output, such as `head`, has stopped
        _discard_output()
        return FAILED
    except OSError as error:
        # An error in writing any of our files names the file. So a "disk full" error with no file
        # name comes from standard output.
        is_output_full = error.errno == errno.ENOSPC and not error.filename
        if not is_output_full:
            return _complain(error, BAD_INPUT)
        _discard_output()
        return _complain(f"cannot write standard output: {error.strerror}", BAD_INPUT)
    except Exception as error:
        # typer's usage errors have no public base class, so recognise them by this method.
        if not hasattr(error, "format_message"):
            raise
        return _complain(error.format_message(), BAD_INPUT)
    # typer may catch a Ctrl-C itself, and then returns INTERRUPTED as the command's status.
    return _complain("interrupted", INTERRUPTED) if status == INTERRUPTED else status
