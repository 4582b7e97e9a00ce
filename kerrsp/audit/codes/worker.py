"""The process in which audited code runs. It answers JSON lines, and never loads the reference.

Its first line, the "hello", describes the adapter or says why it cannot be loaded. After that, each
request (built by `Adapter.call`) gets one reply: a value, or else a verdict and a message.
An `input_type` is the adapter's constant INPUTS, which says whether its functions take numbers as
"float", "mpmath" or "str". A "program" is an executable that serves as an adapter; see program.py.
"""

import importlib
import importlib.util
import inspect
import json
import os
import runpy
import signal
import sys
import time
import traceback
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

Message = dict[str, Any]
#: The constants that an adapter may declare.
DECLARED = (
    "NAME", "VERSION", "DIGITS", "INPUTS", "CONVENTIONS", "VARIANTS", "COMPARISONS",
    "CLAIMED_ERRORS", "TRUNCATION", "COVERS", "DOMAIN",
)  # fmt: skip
#: The most figures that are sent of a result that is an mpmath number or a fraction.
MOST_FIGURES = 2100
#: The most characters that are sent of an error's message.
LONGEST_MESSAGE = 500
#: The figures that tell any two doubles apart, and the bits of a double.
DOUBLE_FIGURES, DOUBLE_BITS = 17, 53
#: Just over log10(2).
FIGURES_PER_BIT = 0.302
#: The file descriptors of the standard streams.
STDIN, STDOUT, STDERR = 0, 1, 2


def _load(spec: str) -> Any:
    """Load an adapter: `file.py`, `file.py:object`, `module`, `module:object` or `exec:COMMAND`."""
    if spec.startswith("exec:"):
        # The worker runs as a script, outside its package, so it has no relative imports.
        program = runpy.run_path(str(Path(__file__).with_name("program.py")))
        return program["Program"](spec.removeprefix("exec:"))
    source, colon, attribute = spec.rpartition(":")
    names_an_object = colon and attribute.replace(".", "_").isidentifier()  # "name" or "a.b"
    if not names_an_object:  # any colon is then part of the path
        source = spec
        attribute = ""
    if source.endswith(".py"):
        location = importlib.util.spec_from_file_location("audited_adapter", source)
        assert location
        target: Any = importlib.util.module_from_spec(location)
        sys.modules[location.name] = target
        # Compile the file afresh. An import could use stale bytecode, if the file was edited
        # within the same second and kept its length.
        code = compile(Path(source).read_bytes(), str(location.origin), "exec", dont_inherit=True)
        exec(code, vars(target))
    else:
        target = importlib.import_module(source)
    for name in filter(None, attribute.split(".")):
        target = getattr(target, name)
    return target


def _functions(adapter: Any, quantities: list[str]) -> dict[str, Any]:
    """Collect an adapter's functions: those named after quantities, and its other public ones.

    The others are never called. The audit only looks among them for a misspelt quantity.
    """
    if getattr(adapter, "__name__", None) in quantities and callable(adapter):
        return {adapter.__name__: adapter}  # the adapter is itself one quantity's function
    functions = {name: getattr(adapter, name, None) for name in quantities}
    for name in dir(adapter):
        if not name.startswith("_") and name not in functions:
            # Unlike getattr, getattr_static does not run the code of a property.
            functions[name] = inspect.getattr_static(adapter, name, None)
    return {name: function for name, function in functions.items() if callable(function)}


def _signature(function: Any) -> Message:
    """Describe a function's parameters by two lists.

    "names" has them all, with "**" for **kwargs. "required" has those with no default, and is None
    if there is no signature to read.
    """
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a compiled function
        return {"names": ["**"], "required": None}
    names = []
    required = []
    for parameter in parameters:
        takes_any = parameter.kind is parameter.VAR_KEYWORD
        names.append("**" if takes_any else parameter.name)
        if parameter.default is parameter.empty:
            required.append(parameter.name)
    return {"names": names, "required": required}


def _mpmath_text(number: Any) -> str:
    """Write a real or complex number of mpmath's, with every digit that it holds."""
    from mpmath.libmp import to_str

    # mpmath's raw form of a real number, or of the Re and Im of a complex one.
    parts = (number._mpf_,) if hasattr(number, "_mpf_") else number._mpc_
    bits = max(bit_count for _sign, _mantissa, _exponent, bit_count in parts)
    spare_figures = 3
    figures = max(DOUBLE_FIGURES, int(FIGURES_PER_BIT * bits) + spare_figures)
    texts = [to_str(part, min(figures, MOST_FIGURES)) for part in parts]
    if len(texts) == 1:
        return str(texts[0])
    real, imaginary = texts
    return f"({real},{imaginary})"


def _text(result: Any) -> object:
    """Write a code's result as decimal text, with every digit that it holds."""
    if hasattr(result, "tolist"):  # numpy, and matrices of mpmath and flint
        result = result.tolist()
    if isinstance(result, (list, tuple)):
        return [_text(item) for item in result]
    if hasattr(result, "to_mpmath"):  # a kerrsp.Value, which prints all its digits
        return str(result)
    if isinstance(result, Fraction):
        from decimal import Context

        return str(Context(prec=MOST_FIGURES).divide(result.numerator, result.denominator))
    if hasattr(result, "_mpf_") or hasattr(result, "_mpc_"):
        return _mpmath_text(result)
    if result is None or isinstance(result, bool):
        raise TypeError(f"the function returned {result}, not a number")
    return str(result)


def _as_mpmath(re: Fraction, im: Fraction) -> tuple[object, list[Fraction]]:
    """Round a number to mpmath's precision. Also give the result's Re and Im exactly."""
    import mpmath

    parts = []
    exact_parts = []
    for wanted in (re, im):
        # "n" rounds to the nearest.
        raw = mpmath.libmp.from_rational(wanted.numerator, wanted.denominator, mpmath.mp.prec, "n")
        parts.append(mpmath.mp.make_mpf(raw))
        numerator, denominator = mpmath.libmp.to_rational(raw)
        exact_parts.append(Fraction(int(numerator), int(denominator)))
    number = mpmath.mpc(*parts) if im else parts[0]
    return number, exact_parts


def _as_double(re: Fraction, im: Fraction) -> tuple[object, list[Fraction]]:
    """Round a number to a float or a complex. Also give the result's Re and Im exactly."""
    got_re = Fraction(float(re))
    got_im = Fraction(float(im))
    number = complex(got_re, got_im) if im else float(got_re)
    return number, [got_re, got_im]


@cache
def _function_in_file(spec: str) -> Any:
    """Load file.py:name once, so that a code can recognise the data of its last evolution."""
    path, _, name = spec.rpartition(":")
    return runpy.run_path(path)[name]


def _argument(value: Any, input_type: str) -> tuple[object, str | None]:
    """Convert a request's parameter to the type that the code takes.

    `value` is an integer, a word, a number as [text, exact Re, exact Im], a list of numbers, or
    a dict that names a function.
    Return the argument and, if it is one number that was rounded, its exact value as text.
    """
    if isinstance(value, (int, str)):
        return value, None
    if isinstance(value, dict):
        return _function_in_file(value["function"]), None
    if isinstance(value[0], list):  # the coefficients of a polynomial
        converted = [_argument(coefficient, input_type) for coefficient in value]
        return [number for number, _ in converted], None
    text, *ratios = value
    if input_type == "str":
        return text, None
    exact_parts = [Fraction(ratio) for ratio in ratios]  # Re and Im
    if input_type == "mpmath":
        number, rounded_parts = _as_mpmath(*exact_parts)
    else:
        number, rounded_parts = _as_double(*exact_parts)
    if rounded_parts == exact_parts:
        return number, None
    re, im = rounded_parts  # written as in "1/2-3/4i"
    return number, f"{re.numerator}/{re.denominator}{im.numerator:+}/{im.denominator}i"


class _Precisions:
    """The precisions of mpmath and flint just after the adapter has loaded.

    They are restored after each case, so that a case that changes them cannot affect the next.
    """

    def __init__(self) -> None:
        self.saved = {
            name: self._context(name).prec for name in ("mpmath", "flint") if name in sys.modules
        }

    @staticmethod
    def _context(name: str) -> Any:
        """Give the object that holds a library's precision: mpmath.mp or flint.ctx."""
        return getattr(sys.modules[name], "mp" if name == "mpmath" else "ctx")

    def restore(self) -> None:
        """Put each saved precision back. A library that was imported later is set to 53 bits."""
        for name in ("mpmath", "flint"):
            if name in sys.modules:
                self._context(name).prec = self.saved.get(name, DOUBLE_BITS)


def _failure(error: BaseException) -> str:
    """Describe an error, with the innermost line of its traceback that is outside the worker."""
    message = str(error)[:LONGEST_MESSAGE]
    if isinstance(error, ChildProcessError):  # from program.py, whose traceback would not help
        return message
    where = ""
    for frame in traceback.extract_tb(error.__traceback__):
        is_real_file = not frame.filename.startswith("<")  # unlike "<string>" or "<frozen os>"
        if is_real_file and frame.filename != __file__:
            where = f" ({Path(frame.filename).name}, line {frame.lineno})"
    return f"{type(error).__name__}: {message}{where}"


def _answer(function: Any, request: Message, input_type: str) -> Message:
    """Call a function as a request asks, and build the reply: its value, or why there is none.

    With a value goes "rounded": the exact value that the function received, for each parameter
    that had to be rounded to `input_type`.
    """
    if input_type == "mpmath":
        import mpmath

        mpmath.mp.dps = max(mpmath.mp.dps, request["digits"])
    arguments = {}
    rounded = {}
    for name, value in request["parameters"].items():
        arguments[name], rounded_to = _argument(value, input_type)
        if rounded_to:
            rounded[name] = rounded_to
    arguments |= request["options"]  # those of digits, variant and truncation that it takes
    if "line" in request:  # a program gets the whole request as one line of text
        arguments = {"line": request["line"], "is_list": request["is_list"]}
    start = time.perf_counter()
    try:
        result = function(**arguments)
        seconds = time.perf_counter() - start
        if result is NotImplemented:
            raise NotImplementedError
        return {"value": _text(result), "seconds": seconds, "rounded": rounded}
    except NotImplementedError as error:
        return {"verdict": "unsupported", "message": str(error)[:LONGEST_MESSAGE]}
    except BaseException as error:
        return {"verdict": "crashed", "message": _failure(error)}


def _die_with_parent(lifeline: int) -> None:
    """End this process and all that it starts when the audit ends, even if that is killed.

    `lifeline` is the reading end of a pipe that the audit holds open and never writes to.
    The watcher is a separate process, since a thread could not run if the audited code hung while
    holding Python's global interpreter lock.
    """
    if not hasattr(os, "fork"):
        return
    is_watcher = os.fork() == 0
    if not is_watcher:
        os.close(lifeline)
        return
    # The audit notices a crash when the worker's pipes close, so the watcher must not hold them.
    for channel in (STDIN, STDOUT):
        os.close(channel)
    os.read(lifeline, 1)  # blocks until the audit's end of the pipe closes
    os.killpg(0, signal.SIGKILL)  # 0 is our own process group


class Server:
    """A loaded adapter. `hello` describes the adapter, and `answer` calls its functions."""

    def __init__(self, load: Callable[[], Any], quantities: list[str]) -> None:
        """Get the adapter from `load`, and set `hello` to its description or to the error.

        `quantities` are the names of all the quantities that kerrsp knows.
        """
        try:
            adapter = load()
            if inspect.isclass(adapter):
                adapter = adapter()
            self._functions = _functions(adapter, quantities)
        except BaseException as error:
            missing_module = error.name if isinstance(error, ModuleNotFoundError) else None
            self.hello: Message = {"error": _failure(error), "missing": missing_module}
            return
        self._about = {key: getattr(adapter, key) for key in DECLARED if hasattr(adapter, key)}
        if getattr(adapter, "is_program", False) is True:
            # A program lists its quantities by name, and the audit refuses any unknown name.
            self._about["QUANTITIES"] = adapter.QUANTITIES
        signatures = {name: _signature(function) for name, function in self._functions.items()}
        self.hello = {"about": self._about, "signatures": signatures}
        self._precisions = _Precisions()

    def answer(self, request: Message) -> Message:
        """Call one function, and leave the global precisions as they were."""
        function = self._functions[request["quantity"]]
        try:
            return _answer(function, request, self._about.get("INPUTS", "float"))
        finally:
            self._precisions.restore()


def serve(load: Callable[[], Any], quantities: list[str], lifeline: int) -> None:
    """Describe an adapter on standard output, then answer requests until standard input ends.

    `load` and `quantities` are as for `Server`, and `lifeline` as for `_die_with_parent`.
    """
    _die_with_parent(lifeline)
    # Keep private copies of standard input and output for the requests and answers. The audited
    # code then finds its standard input empty, and whatever it prints goes to standard error.
    requests = os.fdopen(os.dup(STDIN))
    answers = os.fdopen(os.dup(STDOUT), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), STDIN)
    os.dup2(STDERR, STDOUT)

    def send(message: Message) -> None:
        print(json.dumps(message, default=str), file=answers, flush=True)

    server = Server(load, quantities)
    send(server.hello)
    for line in requests:
        send(server.answer(json.loads(line)))


def main() -> None:
    """Serve the adapter that the command line names."""
    spec, lifeline, folders, *quantities = sys.argv[1:]
    del sys.argv[1:]  # the audited code may read arguments of its own
    folders_before, folders_after = json.loads(folders)  # a locating.SearchPath
    sys.path[:] = folders_before + sys.path + folders_after
    serve(lambda: _load(spec), quantities, int(lifeline))


if __name__ == "__main__":
    main()
