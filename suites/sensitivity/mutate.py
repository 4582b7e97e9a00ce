"""A seeded random sample of small changes to the mathematics and the judge, against the suites.

Usage: mutate.py [--out FILE] [--saved FILE]. With --saved, mutations that were caught before are
not run again, so that a run can resume, or be repeated after the suites have been strengthened.
"""

import argparse
import ast
import copy
import hashlib
import json
import sys
import tomllib
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import reach
from trial import CONTROLS, HERE, JUDGE, PACKAGE, SUITES, check_unchanged, is_catch, trial

from kerrsp.report.text import markdown_table
from kerrsp.runs import files, runner

SEED = 2026
#: How many mutations are drawn from the mathematics, and from the judge.
DRAWN = {("maths", "numerics", "problem"): 100, ("audit/judge",): 20}
SWAPS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Lt: ast.GtE,
    ast.GtE: ast.Lt,
    ast.Gt: ast.LtE,
    ast.LtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}
INTRODUCTION = f"""\
# Random mutations

Inside a function, an operator or comparison can become its opposite, a minus sign can be dropped,
and a number can rise by one. Mutations are drawn with the seed {SEED}. Each is made alone, in a
copy that has no golden values. One of the mathematics meets, at 64 digits, every suite that runs
its statement. One of the judge meets the tests of `kerrsp audit`. `tox -e mutations` writes this
page.

{{verdict}}

Each survivor was read, and model-labelled with its effect in `suites/sensitivity/survivors.toml`.
Where one showed a gap, a test was added, so a fresh sample would be caught less often than this.
"""


class Mutation(NamedTuple):
    file: str
    function: str
    node: ast.expr
    changed: ast.expr
    repeat: int
    #: Those of its statement.
    lines: range

    @property
    def name(self):
        """It holds no line number, so the sample outlasts edits elsewhere."""
        again = f" (no. {self.repeat})" if self.repeat > 1 else ""
        change = f"{ast.unparse(self.node)} → {ast.unparse(self.changed)}"
        return f"{self.file}, {self.function}: {change}{again}"

    def source(self):
        lines = (PACKAGE / self.file).read_bytes().splitlines(keepends=True)
        node = self.node
        head = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
        tail = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(
            lines[node.end_lineno :]
        )
        return f"{head.decode()}({ast.unparse(self.changed)}){tail.decode()}"


def variations(node):
    """Copies of an expression with one change at its top."""
    if isinstance(node, ast.BinOp) and type(node.op) in SWAPS:
        yield ast.BinOp(node.left, SWAPS[type(node.op)](), node.right)
    if isinstance(node, ast.Compare) and type(node.ops[0]) in SWAPS:
        yield ast.Compare(node.left, [SWAPS[type(node.ops[0])](), *node.ops[1:]], node.comparators)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node.operand
    for k, child in enumerate(ast.iter_child_nodes(node)):
        if isinstance(child, ast.Constant) and type(child.value) in (int, float):
            changed = copy.deepcopy(node)
            list(ast.iter_child_nodes(changed))[k].value += 1
            yield changed


def expressions(node, function=None, lines=None):
    """Those inside functions, with the function's name and their statement's lines.

    Messages are left out.
    """
    if isinstance(node, (ast.Raise, ast.JoinedStr)):
        return
    if isinstance(node, ast.FunctionDef):
        function = function or node.name
    if isinstance(node, ast.stmt):
        lines = range(node.lineno, node.end_lineno + 1)
    if function and isinstance(node, ast.expr) and not isinstance(node, ast.Slice):
        yield function, node, lines
    for child in ast.iter_child_nodes(node):
        yield from expressions(child, function, lines)


def mutations(folders):
    seen = Counter()
    for path in sorted(path for folder in folders for path in (PACKAGE / folder).rglob("*.py")):
        file = path.relative_to(PACKAGE).as_posix()
        for function, node, lines in expressions(ast.parse(path.read_text(encoding="utf-8"))):
            for changed in variations(node):
                mutation = Mutation(file, function, node, changed, 1, lines)
                seen[mutation.name] += 1
                yield mutation._replace(repeat=seen[mutation.name])


def sample(population, size):
    def draw(mutation):
        return hashlib.sha256(f"{SEED} {mutation.name}".encode()).digest()

    return sorted(population, key=draw)[:size]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="write the page here")
    parser.add_argument("--saved", type=Path, help="keep outcomes here")
    arguments = parser.parse_args()
    saved, known = arguments.saved, {}
    effects = tomllib.loads((HERE / "survivors.toml").read_text(encoding="utf-8"))
    if saved and saved.exists():
        known = dict(map(json.loads, saved.read_text().splitlines()))

    def run(mutation):
        name = mutation.name
        if name not in known or not (is_catch(known[name]) or name in effects):
            among = reach.suites_that_run(reaches, mutation.file, mutation.lines)
            is_run = among or mutation.file.startswith(JUDGE)
            known[name] = trial(mutation.file, mutation.source(), among) if is_run else None
            print(f"{name}: {known[name]}", file=sys.stderr, flush=True)
            if saved:
                with saved.open("a") as stream:
                    print(json.dumps([name, known[name]]), file=stream)
        return name, known[name]

    with ThreadPoolExecutor(runner.cores()) as pool:
        controls = pool.map(check_unchanged, [x for x in CONTROLS if x.startswith(JUDGE)])
        reaches = list(pool.map(reach.measure, SUITES))
    list(controls)
    results, table = [], [["folders", "possible", "drawn", "caught"]]
    for folders, size in DRAWN.items():
        population = list(mutations(folders))
        with ThreadPoolExecutor(runner.cores()) as pool:
            found = sorted(pool.map(run, sample(population, size)))
        caught = sum(is_catch(outcome) for _, outcome in found)
        table.append([", ".join(folders), f"{len(population):,}", size, caught])
        results += found
    survivors = [name for name, outcome in results if not is_catch(outcome)]
    verdict = markdown_table(table)
    if arguments.out:
        left = [[name, effects.get(name, "NOT EXAMINED")] for name in survivors]
        caught = [result for result in results if is_catch(result[1])]
        with files.atomic(arguments.out) as stream:
            print(INTRODUCTION.format(verdict=verdict), file=stream)
            print(markdown_table([["survivor", "effect"], *left]), end="\n\n", file=stream)
            print(markdown_table([["mutation", "caught by"], *caught]), file=stream)
    unexamined = [name for name in survivors if name not in effects]
    print(verdict, *(f"not examined: {name}" for name in unexamined), sep="\n")
    return 1 if unexamined else 0


if __name__ == "__main__":
    sys.exit(main())
