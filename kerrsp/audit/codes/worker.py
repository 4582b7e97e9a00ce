"""The process in which audited code runs. It answers JSON lines, and never loads the reference."""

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
from pathlib import Path
from typing import Any

Message = dict[str, Any]
DECLARED = (
    "NAME", "VERSION", "DIGITS", "INPUTS", "CONVENTIONS", "VARIANTS", "COMPARISONS",
    "CLAIMED_ERRORS", "TRUNCATION", "COVERS",
)  # fmt: skip


def _load(spec: str) -> Any:
    """Load an adapter: `file.py`, `file.py:object`, `module`, `module:object` or `exec:COMMAND`."""
    if spec.startswith("exec:"):
        return runpy.run_path(str(Path(__file__).with_name("program.py")))["Program"](spec[5:])
    source, colon, attribute = spec.rpartition(":")
    if not colon or not attribute.replace(".", "_").isidentifier():
        source, attribute = spec, ""
    if source.endswith(".py"):
        location = importlib.util.spec_from_file_location("audited_adapter", source)
        assert location
        target: Any = importlib.util.module_from_spec(location)
        sys.modules[location.name] = target
        # Cached bytecode would miss an edit of the same length within the same second.
        code = compile(Path(source).read_bytes(), str(location.origin), "exec", dont_inherit=True)
        exec(code, vars(target))
    else:
        target = importlib.import_module(source)
    for name in filter(None, attribute.split(".")):
        target = getattr(target, name)
    return target


def _functions(adapter: Any, quantities: list[str]) -> dict[str, Any]:
    """Collect an adapter's functions: those named after quantities, and its other public ones."""
    if getattr(adapter, "__name__", None) in quantities and callable(adapter):
        return {adapter.__name__: adapter}
    functions = {name: getattr(adapter, name, None) for name in quantities}
    for name in dir(adapter):
        if not name.startswith("_") and name not in functions:
            # A property may compute, so it is not looked up.
            functions[name] = inspect.getattr_static(adapter, name, None)
    return {name: function for name, function in functions.items() if callable(function)}


def _signature(function: Any) -> Message:
    """List a function's parameters, with "**" if it takes any keyword, and those it must have."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a compiled function
        return {"names": ["**"], "required": None}
    names = ["**" if x.kind is x.VAR_KEYWORD else x.name for x in parameters]
    return {"names": names, "required": [x.name for x in parameters if x.default is x.empty]}


def _text(x: Any) -> object:
    """Write a code's result as decimal text, with every digit that it holds."""
    if hasattr(x, "tolist"):  # numpy, and matrices of mpmath and flint
        x = x.tolist()
    if isinstance(x, (list, tuple)):
        return [_text(item) for item in x]
    if hasattr(x, "to_mpmath"):  # one of our own values
        return str(x)
    if isinstance(x, Fraction):
        from decimal import Context

        return str(Context(prec=2100).divide(x.numerator, x.denominator))
    if hasattr(x, "_mpf_") or hasattr(x, "_mpc_"):
        from mpmath.libmp import to_str

        parts = (x._mpf_,) if hasattr(x, "_mpf_") else x._mpc_
        figures = max(17, *(int(0.302 * part[3]) + 3 for part in parts))
        texts = [to_str(part, min(figures, 2100)) for part in parts]
        return texts[0] if len(texts) == 1 else f"({texts[0]},{texts[1]})"
    if x is None or isinstance(x, bool):
        raise TypeError(f"the function returned {x}, not a number")
    return str(x)


def _argument(value: Any, kind: str) -> tuple[object, str | None]:
    """Convert a parameter to the code's type. If that rounds it, also give the result exactly."""
    if isinstance(value, (int, str)):
        return value, None
    if isinstance(value[0], list):  # a polynomial
        return [_argument(coefficient, kind)[0] for coefficient in value], None
    text, *ratios = value
    if kind == "str":
        return text, None
    wanted = [Fraction(ratio) for ratio in ratios]
    if kind == "mpmath":
        import mpmath

        prec = mpmath.mp.prec
        raw = [mpmath.libmp.from_rational(x.numerator, x.denominator, prec, "n") for x in wanted]
        parts = [*map(mpmath.mp.make_mpf, raw)]
        got = [Fraction(*map(int, mpmath.libmp.to_rational(part._mpf_))) for part in parts]
        number = mpmath.mpc(*parts) if wanted[1] else parts[0]
    else:
        got = [Fraction(float(x)) for x in wanted]
        number = complex(got[0], got[1]) if wanted[1] else float(got[0])
    x, y = got
    received = f"{x.numerator}/{x.denominator}{y.numerator:+}/{y.denominator}i"
    return number, None if got == wanted else received


class _Precisions:
    """The global precisions as the adapter left them on loading, restored before each case."""

    def __init__(self) -> None:
        self.saved = {
            name: self._context(name).prec for name in ("mpmath", "flint") if name in sys.modules
        }

    @staticmethod
    def _context(name: str) -> Any:
        return getattr(sys.modules[name], "mp" if name == "mpmath" else "ctx")

    def restore(self) -> None:
        for name in ("mpmath", "flint"):
            if name in sys.modules:
                self._context(name).prec = self.saved.get(name, 53)


def _failure(error: BaseException) -> str:
    if isinstance(error, ChildProcessError):  # a program's own words
        return str(error)[:500]
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if f.filename != __file__ and not f.filename.startswith("<")]
    where = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {str(error)[:500]}{where}"


def _answer(function: Any, request: Message, kind: str) -> Message:
    if kind == "mpmath":
        import mpmath

        mpmath.mp.dps = max(mpmath.mp.dps, request["digits"])
    converted = {name: _argument(value, kind) for name, value in request["parameters"].items()}
    arguments = {name: value for name, (value, _) in converted.items()} | request["options"]
    if "line" in request:  # for a program
        arguments = {"line": request["line"], "is_list": request["is_list"]}
    start = time.perf_counter()
    try:
        result = function(**arguments)
        seconds = time.perf_counter() - start
        if result is NotImplemented:
            raise NotImplementedError
        rounded = {name: exact for name, (_, exact) in converted.items() if exact}
        return {"value": _text(result), "seconds": seconds, "rounded": rounded}
    except NotImplementedError as error:
        return {"verdict": "unsupported", "message": str(error)[:500]}
    except BaseException as error:
        return {"verdict": "crashed", "message": _failure(error)}


def _die_with_parent(lifeline: int) -> None:
    """End this process and all that it starts when the audit ends, even if that is killed.

    A separate process keeps watch, since the audited code may hang with the interpreter locked.
    """
    if not hasattr(os, "fork"):
        return
    if os.fork():
        os.close(lifeline)
        return
    for channel in (0, 1):
        os.close(channel)
    os.read(lifeline, 1)
    os.killpg(0, signal.SIGKILL)


class Server:
    """The holder of an adapter, which describes it and then answers requests."""

    def __init__(self, load: Callable[[], Any], quantities: list[str]) -> None:
        try:
            adapter = load()
            if inspect.isclass(adapter):
                adapter = adapter()
            self._functions = _functions(adapter, quantities)
        except BaseException as error:
            missing = error.name if isinstance(error, ModuleNotFoundError) else None
            self.hello: Message = {"error": _failure(error), "missing": missing}
            return
        self._about = {key: getattr(adapter, key) for key in DECLARED if hasattr(adapter, key)}
        if getattr(adapter, "is_program", False) is True:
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
    """Describe an adapter on standard output, then answer requests until standard input ends."""
    _die_with_parent(lifeline)
    requests = os.fdopen(os.dup(0))
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # the code can neither read nor write the channel
    os.dup2(2, 1)

    def send(message: Message) -> None:
        print(json.dumps(message, default=str), file=answers, flush=True)

    server = Server(load, quantities)
    send(server.hello)
    for line in requests:
        send(server.answer(json.loads(line)))


def main() -> None:
    """Serve the adapter that the command line names."""
    spec, lifeline, folders, *quantities = sys.argv[1:]
    del sys.argv[1:]
    before, after = json.loads(folders)
    sys.path[:] = [*before, *sys.path, *after]
    serve(lambda: _load(spec), quantities, int(lifeline))


if __name__ == "__main__":
    main()
