"""Every quantity of the catalogue, through every command. A new entry is tested here at once."""

import csv
import decimal
import inspect
import json
import pickle
import re
import runpy
import shlex
import sys
from decimal import Decimal
from itertools import product
from pathlib import Path

import flint
import mpmath as mp
import pytest

import kerrsp
from kerrsp.audit.codes import process
from kerrsp.audit.guides.cases import audit_cases
from kerrsp.audit.guides.index import GUIDES
from kerrsp.audit.judge.conventions import Dialect
from kerrsp.numbers.numerals import agreement, entries
from kerrsp.numbers.precision import leaves
from kerrsp.numbers.value import data
from kerrsp.quantities import catalogue
from kerrsp.runs import files
from kerrsp.validation import golden

others = runpy.run_path(str(Path(__file__).with_name("other_conventions.py")))
pytestmark = pytest.mark.usefixtures("in_process")
each_quantity = pytest.mark.parametrize("name", catalogue.QUANTITIES)

#: An ordinary value of each parameter, at which every convention shows.
POINT = {"s": -2, "l": 2, "m": 1, "n": 1, "a": "0.3", "omega": "0.5-0.125i", "c": "0.5-0.25i"}
POINT |= {"u": "0.25", "j": 3, "xi": "0.25", "p": 2, "k": 1, "f": "1,2i", "g": "0.5,0,1"}
POINT |= {"near": "3", "r": "6", "b": "2.5", "z": "0.25+0.5i", "q": "0.5", "alpha": "1.25"}
POINT |= {"gamma": "1.5", "delta": "0.75", "epsilon": "-2", "e": "0.25", "x": "0.5"}
POINT |= {"slicing": "minimal", "time": "2.5", "mu": "0.375", "beta": "-0.5"}
POINT |= {"solar_masses": "62.5"}
OWN = {"amplification": {"omega": "0.5"}, "critical_spin": {"m": 2, "n": 0}}
OWN |= {"greybody": {"omega": "0.5"}, "hawking_rate": {"omega": "0.0005"}}
OWN |= dict.fromkeys(["orbit_constants", "orbit_frequencies", "mino_frequencies"], {"p": "10"})
OWN |= {
    name: {"r": "50000000"} for name in catalogue.QUANTITIES if "flux" in name and "total" in name
}
OWN |= {name: {"a": "3"} for name in catalogue.QUANTITIES if name.startswith("heung")}
#: Sums and searches, whose second routes take long, and are checked by the suites.
SLOW = ("total_flux", "total_angular", "total_carter", "hawking_", "critical_", "ringdown_waveform")
#: On a circle, the flux of Q is 0.
GENERIC = {"l": 2, "m": 1, "a": "0.3", "k": 1, "n": 0, "p": "10", "e": "0", "x": "0.5"}

#: A code that has only looked the answers up. As a program it checks each request to the letter.
CODE = """
import json, sys
BOOK = json.load(open("code.json"))
DIGITS, INPUTS = {digits}, "str"

def answer(digits=0, **given):
    assert given == BOOK["parameters"], given
    return BOOK["value"]

def {name}(digits, **given):
    return answer(**given)

if __name__ == "__main__":
    print("QUANTITIES {name}", "DIGITS {digits}", "INPUTS text", sep="\\n")
    print("COVERS generic-orbits orbit-totals", "ready", sep="\\n", flush=True)
    for line in sys.stdin:
        right = line.split()[:-2] == BOOK["request"]
        print(BOOK["reply"] if right else "error " + line.strip(), flush=True)
"""


def point(name, **changes):
    if name.startswith("carter"):
        return GENERIC | changes
    if name.startswith("total_carter"):
        return {"a": "0", "p": "50000000", "e": "0", "x": "0.5"} | changes
    required = catalogue.quantity(name).required
    return {key: (POINT | OWN.get(name, {}))[key] for key in required} | changes


def most(name, digits):
    """Give these digits, or as many as the quantity can have."""
    return min(digits, catalogue.quantity(name).most_digits)


def words(given):
    return " ".join(f"{key}={value}" for key, value in given.items())


def two_points(name):
    """The quantity's point, and one beside it."""
    first = point(name)
    if name.startswith("total_carter"):  # a spin would give it ten times the modes
        return "x", [first, first | {"x": "0.4"}]
    key = next(key for key in ("r", "z", "u", "a", "c", "n") if key in first)
    return key, [first, first | {key: {"r": first.get("r", "") + ".5", "n": 1}.get(key, "0.4")}]


def numbers(value):
    return [(x.re, x.im) for _, x in entries(data(value))]


def spoiled(name, pairs):
    """The same numbers, with the ninth digit of the largest changed."""
    sizes = [abs(complex(*map(float, pair))) for pair in pairs]
    k = sizes.index(max(sizes))
    sizes[k] = 1 if catalogue.quantity(name).error_measure.note else sizes[k]
    return [
        *pairs[:k],
        (pairs[k][0] + Decimal(f"{sizes[k]:.0e}") / 10**8, pairs[k][1]),
        *pairs[k + 1 :],
    ]


def request(name, given):
    """The start of the request line, as docs/audit.md lays it out."""
    found = [name]
    for key, raw in given.items():
        kind = catalogue.quantity(name).accepted[key].kind
        if kind == "word":
            found.append(raw)
            continue
        items = [complex(x.replace("i", "j")) for x in str(raw).split(",")]
        found += [len(items)] if kind == "polynomial" else []
        for z in items:
            found += [z.real, z.imag] if kind in ("complex", "polynomial") else [z.real]
    return [name, *(x if isinstance(x, str) else f"{x:.12g}" for x in found[1:])]


def write_code(name, pairs):
    given, scalar = point(name), catalogue.quantity(name).scalar
    texts, flat = [f"({x},{y})" for x, y in pairs], [str(x) for pair in pairs for x in pair]
    book = {
        "parameters": {k: x.split(",") if k in "fg" else x for k, x in given.items()},
        "request": request(name, given),
        "value": texts[0] if scalar else texts,
        "reply": " ".join(flat if scalar else [str(len(pairs)), *flat]),
    }
    if "f" in given:
        book["parameters"]["f"] = ["1", "0+2i"]
    Path("code.json").write_text(json.dumps(book))
    Path("code.py").write_text(CODE.format(name=name, digits=most(name, 14) - 2))


def verdicts(done):
    return [case["verdict"] for case in done.cases or ()] or done.err


@each_quantity
def test_the_function_matches_its_entry(name):
    quantity, function = catalogue.quantity(name), getattr(kerrsp, name)
    options = {"digits", "method", "prove"}
    assert set(inspect.signature(function).parameters) == {*quantity.accepted, *options}
    assert pickle.loads(pickle.dumps(quantity)) is quantity


@pytest.mark.parametrize("name", [x for x in catalogue.QUANTITIES if not x.startswith(SLOW)])
def test_every_method_gives_the_same_digits_whatever_the_caller_has_set(name, monkeypatch):
    for setting, value in {"prec": 7, "cap": 1}.items():
        monkeypatch.setattr(flint.ctx, setting, value)
    monkeypatch.setattr(mp.mp, "dps", 2)
    with decimal.localcontext(prec=2):
        first, *others = [
            data(getattr(kerrsp, name)(**point(name), digits=14, method=method, prove=False))
            for method in catalogue.quantity(name).routes
        ]
    assert min(agreement(other, first, 14) for other in others) >= 13.5
    assert (flint.ctx.prec, flint.ctx.cap, mp.mp.dps) == (7, 1, 2)


@each_quantity
def test_python_and_eval_agree(cli, name):
    (key, points), function = two_points(name), getattr(kerrsp, name)
    singles = [function(**x, digits=10) for x in points]
    grid = points[0] | {key: ",".join(str(x[key]) for x in points)}
    is_sum = not catalogue.quantity(name).can_be_proved
    array = function(**grid, digits=10, prove=not is_sum)
    assert (
        list(array)
        == singles
        == list(function(**grid | {key: [x[key] for x in points]}, digits=10))
    )
    assert (
        {x.evidence for x in singles} == {array.evidence} == {"converged" if is_sum else "enclosed"}
    )
    assert singles[0].to_numpy().shape == singles[0].shape
    printed = cli(
        f"eval {name} {words(grid)} --digits 10 --json {'' if is_sum else '--prove'}"
    ).out.splitlines()
    assert [*map(json.loads, printed)] == [x.to_json() for x in singles]
    assert f"kerrsp eval {name} " in cli(f"eval {name} --help").out


def one_of_each(key):
    """The first quantity with each value of a key."""
    return list({key(x): name for name, x in reversed(catalogue.QUANTITIES.items())}.values())


def shape(quantity):
    """What a file format or the program protocol sees of a quantity."""
    kinds = frozenset(quantity.accepted[name].kind for name in quantity.required)
    is_matrix = quantity.name in ("heun_matrix", "heun_gram", "heun_xi")
    return kinds, quantity.scalar, bool(quantity.labels), is_matrix


FORMATS = ["t.jsonl", "t.tex", "t.h5", "t.dat", "t.npz"]


@pytest.mark.parametrize(
    ("name", "file"),
    [*product(catalogue.QUANTITIES, ["t.csv"]), *product(one_of_each(shape), FORMATS)],
)
def test_a_table_passes_its_audit(cli, name, file):
    key, points = two_points(name)
    grid = points[0] | {key: ",".join(str(x[key]) for x in points)}
    digits = min(12, catalogue.quantity(name).usual_digits)
    assert cli(f"table {name} {words(grid)} --digits {digits} --out {file}").status == 0
    count = sum(getattr(kerrsp, name)(**x, digits=digits, prove=False).size for x in points)
    done = cli(f"audit {file}")
    assert done.out.endswith(f"PASS: {count} cases ({count} pass)\n"), done.out + done.err


#: Other physics, by the headings that tables give it.
OF_HOLE = {"M": "2", "charge": "0.5", "Q": "0.5", "Lambda": "0.01", "cosmological constant": "-3"}
OF_FIELD = {"mu": "0.1", "M*mu": "0.1", "field mass": "2"}
OF_SOURCE = {"s": "1", "e": "0.3", "x": "0.5", "k": "1", "n": "1", "iota": "0.3"}


def other_physics(name):
    if name.startswith(("tricomi", "heunc", "heung")):
        return {}
    if "mu" in point(name):
        return OF_HOLE | {"s": "1"}
    if name.startswith(("regge", "zerilli")):
        return OF_HOLE | OF_FIELD | {"a": "0.5"} | ({} if "s" in point(name) else {"s": "1"})
    if name.startswith(("orbit", "mino", "separatrix")):  # where Q is Carter's constant
        return {key: x for key, x in OF_HOLE.items() if key != "Q"}
    found = OF_HOLE | OF_FIELD | (OF_SOURCE if "flux" in name or "source" in name else {})
    own = [*point(name), "Q" * ("carter" in name), "x" * name.startswith("total")]
    return {key: x for key, x in found.items() if key not in own}


@each_quantity
def test_physics_is_never_ignored(cli, name):
    entry, value = next(entries(data(getattr(kerrsp, name)(**point(name), digits=8))))
    row = point(name) | {"entry": entry, name: str(value)}

    def audited(more):
        Path("t.json").write_text(json.dumps([row | more]))
        done = cli("audit t.json")
        return (done.out + done.err).splitlines()[-1]

    usual = {"M": 1, "charge": 0, "Lambda": 0, "mu": point(name).get("mu", 0)}
    assert audited(usual if other_physics(name) else OF_FIELD) == "PASS: 1 case (1 pass)"
    for heading, cell in other_physics(name).items():
        last = audited({heading: cell})
        is_asked = heading in ("Q", "Lambda", "Λ") and "say which" in last
        assert is_asked or last == "INCOMPLETE: no case was checked (1 no reference)", heading


@pytest.mark.parametrize("name", golden.expected())
def test_exported_golden_values_are_whole(cli, name):
    assert cli(f"golden export {name} --out g").status == 0
    rows = list(csv.DictReader(Path(f"g/{name}.csv").read_text().splitlines()))
    records = golden.load(files.shipped("reference"), name).values()
    stored = [leaves(x["value"]) or [{"re": "", "im": ""}] for x in records]
    assert [{"re": x["value_re"], "im": x["value_im"]} for x in rows] == sum(stored, [])
    assert {(x["format"], x["version"]) for x in rows} == {("kerrsp-golden-export", "1")}
    if not name.startswith(SLOW):
        assert "PASS: 1 case" in cli(f"audit g/{name}.csv --line 2").out


@each_quantity
def test_cases_come_back(cli, name):
    assert cli(f"cases --quantity {name} --out c.csv").status == 0
    pairs = numbers(audit_cases([name])[0].evaluate(most(name, 14)))[-1:]
    size = audit_cases([name])[0].evaluate(4).size
    row = list(csv.DictReader(Path("c.csv").read_text().splitlines()))[size - 1]
    for (x, y), verdict in ((pairs[0], "pass"), (spoiled(name, pairs)[0], "short")):
        with open("t.csv", "w", newline="") as stream:
            csv.writer(stream).writerows([row, (row | {"value_re": x, "value_im": y}).values()])
        done = cli(f"audit t.csv --require {most(name, 14) - 2}")
        assert f"(1 {verdict})" in done.out, done.out + done.err


PROGRAM = f"exec:{shlex.quote(sys.executable)} -I -S code.py"
SIGNATURES = one_of_each(lambda x: (*x.required, x.record, shape(x)))


def sampled(pairs, is_kept):
    """Mark as thorough each (quantity, thing) that plain tox can do without."""
    return [pytest.param(*x, marks=() if is_kept(*x) else pytest.mark.thorough) for x in pairs]


@pytest.mark.parametrize(
    ("name", "spec"),
    sampled(
        [*product(catalogue.QUANTITIES, ["code.py"]), *product(SIGNATURES, [PROGRAM])],
        lambda name, spec: not catalogue.quantity(name).pace.step,
    ),
    ids=lambda x: x.partition(":")[0],
)
def test_a_code_is_audited_and_studied(cli, no_pages, name, spec):
    given = point(name)
    pairs = numbers(getattr(kerrsp, name)(**given, digits=most(name, 30)))
    for answer, status in ((pairs, 0), (spoiled(name, pairs), 1)):
        write_code(name, answer)
        process.shut_down()
        done = cli("audit", spec, *words(given).split())
        assert f"(1 {'short' if status else 'pass'})" in done.out, done.out + done.err
        if spec == "code.py" and name in SIGNATURES:
            done = cli(f"converge {name} {words(given)} --precision 12,24 --adapter", spec)
            assert f"(1 {'plateau' if status else 'pass'})" in done.out, done.out + done.err


SHOWS_AT = {"principal-n": {"n": 3}, "leaver-sign": {"l": 3}, "negative-m-mirror": {"m": -1}}


def rows_for(name, convention):
    """Two points at which a convention changes the value."""
    points = two_points(name)[1]
    if convention == "maple":
        return [
            dict(zip(others["MAPLE"], (1, 0.5, 0.25, -1, 2), strict=True), z=x["z"]) for x in points
        ]
    if convention == "free-normalisation":
        variable, places = ("r", (3, 4)) if "r" in points[0] else ("u", ("0.25", "0.75"))
        return [points[0] | {"l": l, variable: x} for l in (2, 3) for x in places]
    if convention == "negative-a-retrograde":  # the orbit must be stable in this sense too
        return [
            x | {"a": "-0.3"} | ({"r": "9"} if x.get("r", "")[:1] == "6" else {}) for x in points
        ]
    if convention in SHOWS_AT:
        return [x | SHOWS_AT[convention] for x in points]
    if convention == "n-k":
        return [GENERIC | {"e": "0.01", "a": a} for a in ("0.3", "0.4")]
    if convention == "largest-real":
        return [points[0] | {"c": c, "l": 3} for c in ("3-1i", "3.5-1i")]
    if convention in ("n-from-1", "pair-as-8-and-9") or ("spin" in convention and "c" in points[0]):
        label = {"l": 2, "m": 2, "n": 9 if "pair" in convention else 1}
        plain = {key: x for key, x in points[0].items() if key not in ("omega", "c")}
        return [plain | label | {"a": a} for a in ("0.3", "0.4")]
    if convention in ("2M-omega", "positive-im", "omega-rplus") and "c" in points[0]:
        plain = {key: x for key, x in points[0].items() if key != "c"}
        return [plain | {"a": a, "omega": POINT["omega"]} for a in ("0.3", "0.4")]
    return points


def last_entry(value):
    """The indices of the last number of a vector or matrix, and that number."""
    indices = []
    while isinstance(value, list):
        indices, value = [*indices, str(len(value) - 1)], value[-1]
    return " ".join(indices), value


CONVENTIONS = [(name, c) for name, guide in GUIDES.items() for c in guide.conventions]
#: A diagnosis is slow, so plain tox tries each convention on one quantity.
DIAGNOSED = {c: name for name, c in reversed(CONVENTIONS)}


@pytest.mark.parametrize(
    ("name", "convention"),
    sampled(CONVENTIONS, lambda name, c: DIAGNOSED[c] == name and c.name != "principal-n"),
    ids=lambda x: getattr(x, "name", x),
)
def test_a_convention_is_diagnosed_and_passes_once_declared(cli, name, convention):
    rows, shows = [], False
    with mp.workdps(30):
        for given in rows_for(name, convention.name):
            entry, value = last_entry(others["CONVENTIONS"][convention.name](name, given))
            rows.append(given | {"entry": entry, "quantity": name, "value": mp.nstr(value, 14)})
            if not convention.signature:  # whose columns would declare it
                shows |= abs(value - last_entry(others["ours"](name, given))[1]) > abs(value) / 1e9
    Path("t.json").write_text(json.dumps(rows))
    command = f"audit t.json --require {most(name, 13) - 2}"
    declared = cli(f"{command} --convention {convention.name}")
    assert declared.status == 0 and declared.out.endswith(")\n"), declared.out + declared.err
    bare = cli(command)
    assert bare.status == shows, bare.out + bare.err
    if not convention.is_offered:
        assert convention.name not in bare.out
    elif shows and convention.meaning not in bare.out:  # another convention may do the same here
        advised = re.search(r"To declare that, run\n +kerrsp (.*--convention .*)", bare.out)
        assert advised and cli(advised[1]).status == 0, bare.out


@pytest.mark.parametrize(("name", "convention"), CONVENTIONS, ids=lambda x: getattr(x, "name", x))
def test_a_code_is_asked_what_its_answer_is_taken_for(name, convention):
    dialect = Dialect((convention.name,))
    for case in audit_cases([name]):
        back = catalogue.case_of(name, dialect.ours(name, dialect.theirs(case)))
        if convention.name == "omega-rplus" and "omega" in case.values:  # r+ is irrational
            error = back.values["omega"] + case.values["omega"] * -1
            assert abs(error.re) + abs(error.im) < 1e-30
            back = back.changed(omega=case.values["omega"])
        assert back == case
