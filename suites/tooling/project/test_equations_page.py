"""docs/equations.md is true: of the paper's equations, and of what a proved frequency rests on."""

import ast
import inspect
import pkgutil
import re
import sys
from fractions import Fraction
from pathlib import Path

import kerrsp
from kerrsp.modes import named
from kerrsp.numbers import evidence, precision, printing
from kerrsp.problem.labels import Mode

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "equations.md").read_text(encoding="utf-8")
PACKAGE = Path(kerrsp.__file__).parent
#: Modes that take the solver down each of its paths.
MODES = [(2, 0, "0"), (2, 0, "0.7"), (0, 3, "0.6"), (2, 12, "0.7"), (2, 1, "0.9999")]
#: These only choose where to step, and no choice of theirs can make a ball wrong.
CHOOSERS = "maths/heun/paths.py"


def rows(heading):
    table = PAGE.partition(f"## {heading}")[2].partition("\n## ")[0]
    return [line.split("|")[1:-1] for line in table.splitlines() if line.startswith("| ")][1:]


def names(cell):
    return re.findall(r"`([\w./]+)`", cell)


def resolved(file, name):
    module = file.removesuffix(".py").replace("/", ".")
    return pkgutil.resolve_name(f"kerrsp.{module}:{name}")


def numbers(text):
    """The equations that words such as "72–74, B9b–e" name, without their letters."""
    found = set()
    for section, first, last in re.findall(r"([ABC]?)(\d+)[a-z]?(?:–[ABC]?(\d+))?", text):
        found |= {f"{section}{k}" for k in range(int(first), int(last or first) + 1)}
    return found


def claimed():
    """The equations that each test of the suites claims, by suite and name."""
    found = {}
    for path in (ROOT / "suites").glob("test_*.py"):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            marks = [x for x in getattr(node, "decorator_list", []) if isinstance(x, ast.Call)]
            wheres = [x.args[0].value for x in marks if getattr(x.func, "id", "") == "claim"]
            if equations := numbers(" ".join(x for x in wheres if x.startswith("Eq"))):
                found[f"{path.stem[5:]}.{node.name[5:]}"] = equations
    return found


def test_each_equation_has_its_function_and_its_test():
    claims, covered = claimed(), set()
    for equations, _, code, tests in rows("From an equation to its code"):
        file, *functions = names(code)
        assert functions and all(callable(resolved(file, name)) for name in functions)
        tested = set().union(*(claims[test] for test in names(tests)))
        assert numbers(equations) <= tested, equations
        covered |= numbers(equations)
    assert covered == set().union(*claims.values())


def called_by_a_proof():
    """Each function that runs while a frequency is proved and printed, and no guess is allowed."""
    found = set()

    def note(frame, event, _):
        path, name = Path(frame.f_code.co_filename), frame.f_code.co_qualname
        if event == "call" and path.is_relative_to(PACKAGE) and evidence._trail.get() is trail:
            found.add((path.relative_to(PACKAGE).as_posix(), name.partition(".<")[0]))

    for m, n, a in MODES:
        mode = named.ModeAtSpin(Mode(-2, 2, m, n), Fraction(a))
        named.solve(mode, 8)
        with evidence.watching() as trail:
            sys.setprofile(note)
            try:  # `prove` would remember its result, and watch it afresh
                balls = precision.enclose(lambda x=mode: [*named._prove.__wrapped__(x)], 30)
                printing.printed(balls, 30)
            finally:
                sys.setprofile(None)
        assert not trail.estimated
    return found


def test_the_reading_list_is_all_that_a_proof_runs():
    listed = {
        (file, name)
        for _, code, _ in rows("What an enclosed frequency rests on")
        for file, *functions in [names(code)]
        for name in functions
    }
    called = {x for x in called_by_a_proof() if x[0] != CHOOSERS}
    assert not {(file, name) for file, name in called if (file, name.split(".")[0]) not in listed}
    lines = sum(len(inspect.getsourcelines(resolved(*x))[0]) for x in listed)
    assert abs(lines / int(re.search(r"about (\d+) lines", PAGE)[1]) - 1) < 0.1, lines
