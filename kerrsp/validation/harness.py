"""The pytest plugin behind the suites: `--digits`, the `check` fixture, and a row for each test."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import mpmath
import pytest
from flint import acb, arb

from ..numbers import numerals
from ..numbers.numerals import Numeral
from ..numbers.precision import bits, mapped, working
from ..numbers.value import Value, data
from ..quantities.catalogue import case_of
from ..report.rows import Verdict, row
from .samples import MODES

#: The suites' own arithmetic carries this many digits more than they test.
SPARE = 120
#: The suites of the paper's own claims, which even a brief validation runs whole.
WHOLE = "operator moments spiral heun jacobi canonical appendices captions exceptional"
#: Of any other suite, a brief validation tries this many tests.
FIRST_TESTS = 2


def _numerals(x: Any) -> Any:
    """Convert a Value, an mpmath number, a ball's midpoint, or lists of them, to decimals."""

    def convert(entry: Any) -> Any:
        if isinstance(entry, Value):
            return data(entry)
        if isinstance(entry, Numeral):
            return entry
        if isinstance(entry, (acb, arb)) and not entry.is_finite():
            return numerals.NAN
        z = mpmath.mpc(mpmath.mpmathify(entry))
        real, imaginary = (Decimal(mpmath.nstr(part, mpmath.mp.dps)) for part in (z.real, z.imag))
        return Numeral(real, imaginary)

    return mapped(convert, x)


class Check:
    """Assertions that record the digits which they reach."""

    def __init__(self, digits: int) -> None:
        #: The digits that a route must reach, and the digits to ask of each so that two agree.
        self.digits, self.work = digits, digits + 3
        self.count = 0
        self.worst: tuple[float, float] | None = None
        self.printed: float | None = None

    def measure(self, value: Any, reference: Any) -> float:
        """Measure the digits to which two values agree, and assert nothing."""
        return numerals.agreement(_numerals(value), _numerals(reference), max(self.work, 70))

    def agree(self, value: Any, reference: Any, digits: float | None = None) -> None:
        """Assert that two routes agree to the requested digits, or `digits` if one has fewer."""
        __tracebackhide__ = True
        needed, reached = self.digits if digits is None else digits, self.measure(value, reference)
        self.count += 1
        if self.worst is None or reached - needed < self.worst[0] - self.worst[1]:
            self.worst = reached, needed
        if not reached >= needed:
            pytest.fail(
                f"the routes agree to {reached:.1f} digits, and {needed:g} are needed\n"
                f"{str(value)[:150]}\n{str(reference)[:150]}"
            )

    def value(self, quantity: str, spare: int = 0, **parameters: Any) -> Any:
        """Compute a quantity in mpmath, with `spare` more digits for an identity that cancels."""
        method = parameters.pop("method", None)
        # An identity tests the solvers as they are. `routes` and the golden suite test the proofs.
        return case_of(quantity, parameters).evaluate(self.work + spare, method, False).to_mpmath()

    def rough(self, quantity: str, digits: int = 8, **parameters: Any) -> Any:
        """Compute a quantity to a fixed number of digits, where more would only take time."""
        return self.value(quantity, digits - self.work, **parameters)

    def routes(self, quantity: str, **parameters: Any) -> None:
        """Assert that the reference agrees with the quantity's independent route."""
        __tracebackhide__ = True
        case = case_of(quantity, parameters)
        first, second = list(case.quantity.routes)[:2]
        found, other = case.evaluate(self.work, first), case.evaluate(self.work, second)
        self.agree(found, other)
        if case.quantity.route(first).kernel:  # without the proof it is another computation
            self.agree(case.evaluate(self.work, first, prove=False), other)

    def derivatives(self, function: Callable[[Fraction, int], Any], x: str) -> list[Any]:
        """Compute f, f' and f'' at x by fourth-order differences. `function` takes x and digits."""
        places = self.work // 4 + 4
        h, step = Fraction(1, 10**places), mpmath.mpf(10) ** -places
        with mpmath.workdps(self.work + 2 * places + 20):
            digits = self.work + 2 * places + 6
            f = [
                mpmath.mpc(function(Fraction(x) + k * h, digits).to_mpmath()) for k in range(-2, 3)
            ]
            first = (f[0] - 8 * f[1] + 8 * f[3] - f[4]) / (12 * step)
            second = (-f[0] + 16 * f[1] - 30 * f[2] + 16 * f[3] - f[4]) / (12 * step * step)
        return [f[2], first, second]

    def vanishes(self, *terms: Any) -> None:
        """Assert that the terms of an identity sum to zero, relative to the largest of them."""
        __tracebackhide__ = True
        self.agree([sum(terms), *terms], [0, *terms])

    def refuted(self, printed: Any, right: Any, within: float = 3) -> None:
        """Assert that a printed formula misses the right value in its first `within` digits."""
        __tracebackhide__ = True
        self.that(all(x.finite for x in numerals.flatten(_numerals(printed))), "it is not a number")
        reached = self.measure(printed, right)
        self.printed = max(reached, self.printed or 0)
        self.that(reached < within, f"the printed form holds to {reached:.1f} digits")

    def that(self, condition: Any, otherwise: str) -> None:
        """Assert a condition that has no digits, or fail with the message `otherwise`."""
        __tracebackhide__ = True
        self.count += 1
        if not condition:
            pytest.fail(otherwise)

    def refuses(self, error: type[Exception], words: str) -> Any:
        """Assert that a `with` block raises `error`, with a message that matches `words`."""
        self.count += 1
        return pytest.raises(error, match=words)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the options of the suites."""
    parser.addoption("--digits", type=int, default=64, help="digits that the suites demand")
    parser.addoption("--rows", help="write a JSON line for each test to this file")
    parser.addoption("--brief", action="store_true", help="as kerrsp validate without --full")
    parser.addoption("--select", help="run only the test with this name")


def pytest_configure(config: pytest.Config) -> None:
    """Register the markers, and collect rows in the controlling process."""
    config.addinivalue_line("markers", "claim(where, status, statement): an entry of the ledger")
    config.addinivalue_line("markers", "regime(name): the regime of a test without a mode")
    config.addinivalue_line("markers", "always: a brief validation runs it")
    config.addinivalue_line("markers", "slow: a brief validation leaves it out")
    config.addinivalue_line("markers", "thorough: plain tox leaves it to tox -e tests")
    config.addinivalue_line("markers", "sampled(count): all but its first cases are thorough")
    if config.getoption("rows") and not hasattr(config, "workerinput"):
        config.pluginmanager.register(_Rows(Path(config.getoption("rows"))))


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """Run each test that takes `mode` in every named regime."""
    if "mode" in metafunc.fixturenames:
        regime = pytest.mark.regime
        cases = [pytest.param(m, id=name, marks=regime(name)) for name, m in MODES.items()]
        metafunc.parametrize("mode", cases)


def _brief(items: list[pytest.Item]) -> Iterator[pytest.Item]:
    """Yield the paper's suites whole, and one case of each claim and of a suite's first tests."""
    tried = defaultdict[str, set[str]](set)
    for item in items:
        suite, test = _suite(item), item.name.partition("[")[0]
        marks = {mark.name for mark in item.iter_markers()}
        is_due = test not in tried[suite] and (len(tried[suite]) < FIRST_TESTS or "claim" in marks)
        if suite in WHOLE.split() or "always" in marks or (is_due and "slow" not in marks):
            tried[suite].add(test)
            yield item


def _suite(item: pytest.Item) -> str:
    return item.path.stem.removeprefix("test_")


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Apply `--select` and `--brief`, and note how many cases of each suite `--brief` omits."""
    if name := config.getoption("select"):
        name = "test_" + re.sub(r"^(\w+\.)?(test_)?", "", name)  # the manual writes heun.order
        items[:] = [item for item in items if name in (item.name, item.name.partition("[")[0])]
    elif config.getoption("brief"):
        before, items[:] = Counter(map(_suite, items)), _brief(items)
        if rows := config.getoption("rows"):  # every worker writes the same
            left = before - Counter(map(_suite, items))
            Path(rows).with_suffix(".left").write_text(json.dumps(left))


@pytest.fixture
def check(request: pytest.FixtureRequest) -> Iterator[Check]:
    """Provide the assertions of a suite, with mpmath and Arb at ample precision."""
    found = Check(request.config.getoption("digits"))
    with mpmath.workdps(found.digits + SPARE), working(bits(found.digits + SPARE)):
        yield found


@pytest.fixture
def point(mode: dict[str, Any]) -> dict[str, Any]:
    """Provide s, m, a and the mode's ω, which is computed to 12 digits and then taken as exact."""
    omega = str(case_of("omega", mode).evaluate(12))
    return {"s": mode["s"], "m": mode["m"], "a": mode["a"], "omega": omega}


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """Fail a suite's test that checked nothing, and note what it reached."""
    found = getattr(item, "funcargs", {}).get("check")
    try:
        yield
        if found is not None and not found.count:
            pytest.fail("this test checked nothing")
    finally:
        regime = item.get_closest_marker("regime")
        about: dict[str, object] = {"regime": regime.args[0] if regime else "general"}
        if found is not None and found.worst:
            about |= {"digits": numerals.tenths(found.worst[0]), "required": found.worst[1]}
        if found is not None and found.printed is not None:
            about["printed_digits"] = numerals.tenths(found.printed)
        if claims := [list(mark.args) for mark in item.iter_markers("claim")]:
            about["claims"] = claims
        item.user_properties.append(("kerrsp", about))


class _Rows:
    """The plugin that writes a row for each test as it ends. A skip or an error is a failure."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def _write(self, report: Any, about: dict[str, object]) -> None:
        file, _, name = report.nodeid.partition("::")
        suite = Path(file).stem.removeprefix("test_")
        crash = getattr(report.longrepr, "reprcrash", None)
        message = crash.message.removeprefix("Failed: ") if crash else report.longreprtext[-2000:]
        verdict: Verdict = "pass" if report.passed else "fail"
        found = row(name or suite, suite, "general", verdict, report.passed)
        line = {**found, "message": "" if report.passed else message, **about}
        with self.path.open("a", encoding="utf-8") as stream:
            stream.write(json.dumps(line) + "\n")

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call" or not report.passed:
            about: Any = dict(report.user_properties).get("kerrsp", {})
            self._write(report, {**about, "seconds": round(report.duration, 6)})

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if not report.passed:
            self._write(report, {})

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.path.with_suffix(".total").write_text(str(len(session.items)))

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: list[str]) -> None:
        self.path.with_suffix(".total").write_text(str(len(ids)))
