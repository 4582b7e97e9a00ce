"""Large jobs: when they take the compiled path, and that nothing else about them changes."""

import copy
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import kerrsp
from kerrsp import compiled
from kerrsp.compiled import agreement, jit, modes
from kerrsp.engine import bulk
from kerrsp.numbers.array_value import ArrayValue
from kerrsp.quantities import catalogue

MODE = {"s": -2, "l": 2, "m": 2, "n": 0}
SPINS = np.linspace(0, 0.9, 210)


@pytest.fixture
def slim(monkeypatch):
    def compute(function):
        with monkeypatch.context() as patch:
            patch.setattr(compiled, "is_installed", lambda: False)
            return function()

    return compute


@pytest.fixture(scope="module")
def grid():
    """A 3 × 70 array with entries from both paths, and the plain `Value` of the same entries."""
    c = np.linspace(0, 3, 70) * [[1], [1], [1 + 0.1j]]
    lazy = kerrsp.spheroidal_eigenvalue(-2, [[2], [3], [4]], 2, c, digits=12)
    return lazy, pickle.loads(pickle.dumps(lazy))


def described(value):
    return (
        (str(value), repr(value), value.shape, value.size, value.to_json(), hash(value)),
        (value.to_numpy().dtype, value.to_numpy().tolist(), bool(value)),
    )


def python(code, **variables):
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, check=True
    )


@pytest.mark.parametrize(
    "index",
    [(), 0, -1, (2, 5), (0, 0), np.s_[:, 0], np.s_[:2], np.s_[1:, ::9], [2, 0], np.s_[..., None]]
    + [np.array([True, False, True]), np.s_[3:], np.s_[:, 70:]],
    ids=str,
)
def test_a_large_array_is_indexed_as_a_plain_one(grid, index):
    lazy, plain = grid
    assert isinstance(lazy, ArrayValue) and type(plain) is kerrsp.Value
    assert described(lazy[index]) == described(plain[index])


@pytest.mark.parametrize("index", [3, "x", True, (0, 0, 0), (0, "x"), 0.5], ids=str)
def test_a_bad_index_is_refused_as_by_a_plain_array(grid, index):
    lazy, plain = grid
    with pytest.raises(Exception) as of_plain:  # noqa: B017
        plain[index]
    with pytest.raises(of_plain.type):
        lazy[index]


def test_a_large_array_works_as_a_number(grid):
    lazy, plain = grid
    assert lazy == plain and plain == lazy and lazy == list(plain) and copy.deepcopy(lazy) == plain
    assert (2 * lazy[1] - 1).tolist() == (2 * plain[1] - 1).tolist()
    assert lazy.tolist() == plain.tolist() and lazy.to_mpmath() == plain.to_mpmath()
    assert f"{lazy[2]:.3f}" == f"{plain[2]:.3f}" and len(lazy) == 3
    assert (np.exp(lazy) == np.exp(plain)).all()
    assert lazy[0, 0] == 4 and lazy[1, 1].parameters["c"] == "0.043478260869565216"


def test_entries_are_built_only_on_demand(monkeypatch):
    built = []
    original = kerrsp.Value.__init__
    monkeypatch.setattr(kerrsp.Value, "__init__", lambda *x, **y: built.append(original(*x, **y)))
    omega = kerrsp.omega(**MODE, a=np.linspace(0.1, 0.9, 20_000), digits=15)
    assert omega.to_numpy().shape == (20_000,) and "..." in repr(omega) and omega[::2][5]
    assert len(built) < 20


def test_the_users_array_may_change_afterwards():
    spins = SPINS.copy()
    omega = kerrsp.omega(**MODE, a=spins, digits=8)
    spins[:] = 0.5
    assert omega[-1].parameters["a"] == "0.9"


def test_floats_mean_their_shortest_decimals():
    spins = np.arange(1, 211) / 250
    as_text = kerrsp.omega(**MODE, a="0.004..0.84:0.004", digits=24)
    assert kerrsp.omega(**MODE, a=spins, digits=24) == as_text
    assert kerrsp.omega(**MODE, a=spins.astype(np.float32), digits=24) == as_text
    assert as_text[174] == kerrsp.omega(**MODE, a=0.7, digits=24)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"a": np.r_[SPINS, 1]}, "a must be real, with"),
        ({"a": np.r_[SPINS, np.nan]}, "NaN"),
        ({"a": np.r_[SPINS, 0.5 + 1e-9j]}, "a must be real"),
        ({"a": np.r_[SPINS, 1e-310]}, "exponent"),
        ({"l": np.r_[[2] * 209, 1]}, "l must be at least"),
        ({"l": np.r_[[2] * 209, 2.5]}, "all integers or all"),
        ({"n": np.r_[[0] * 209, 0.5]}, "n must be an integer"),
        ({"n": np.r_[[0] * 209, 8]}, "pair of curves"),
    ],
)
def test_one_invalid_point_raises(changes, cause):
    with pytest.raises(kerrsp.InputError, match=cause):
        kerrsp.omega(**MODE | {"a": SPINS} | changes, digits=8)


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("radial_in", {"s": 0, "omega": 0.3, "r": np.linspace(9, 1.8, 200)}, "not outside"),
        ("amplification", {"s": 0, "omega": np.r_[SPINS + 0.1, 0.3j + 1]}, "a real omega"),
        ("flux_infinity", {"r": np.linspace(9, 2, 200)}, "light ring"),
        ("flux_infinity", {"r": np.linspace(9, 12, 200), "s": [-2] * 199 + [1]}, "s must be"),
    ],
)
def test_a_point_that_breaks_a_joint_condition_raises(name, given, cause):
    with pytest.raises(kerrsp.InputError, match=cause):
        getattr(kerrsp, name)(l=2, m=2, a=0.6, **given, digits=8)


def test_the_slim_install_gives_the_same_digits(slim):
    def compute():
        return kerrsp.separation(**MODE, a=SPINS, digits=15)

    fast, without = compute(), slim(compute)
    assert isinstance(fast, ArrayValue) and not isinstance(without, ArrayValue)
    assert fast.parameters == without.parameters and fast.evidence == without.evidence
    assert sum(x != y for x, y in zip(fast, without, strict=True)) <= 2  # at a tie in rounding
    assert all(abs(x - y) <= x.error for x, y in zip(fast, without, strict=True))


def test_a_value_does_not_depend_on_the_curves_that_are_cached():
    modes._curve.cache_clear()
    cold = kerrsp.omega(**MODE, a=SPINS, digits=24)
    modes._curve.cache_clear()
    kerrsp.omega(**MODE, a=SPINS[::-1] * 1.1, digits=10)
    assert kerrsp.omega(**MODE, a=SPINS, digits=24) == cold


@pytest.mark.parametrize("options", [{"prove": True}, {"method": "spherical"}])
def test_no_proof_or_second_route_takes_it(monkeypatch, options):
    monkeypatch.setattr(agreement, "values", lambda *_: pytest.fail("it was compiled"))
    value = kerrsp.spheroidal_harmonic(0, 1, 0, 0.1, np.linspace(0.1, 1, 200), digits=3, **options)
    assert value.shape == (200,)


def test_tables_and_their_audits_do_not_depend_on_workers(tmp_path, capsys):
    from kerrsp.cli import main

    words = ["table", "omega", "s=-2", "l=2", "m=2", "n=0", "a=0.001..0.9:0.001", "--digits=12"]
    assert main([*words, "--out", str(tmp_path / "1.csv"), "--workers=1"]) == 0
    assert main([*words, "--out", str(tmp_path / "2.csv"), "--workers=2"]) == 0
    one, two = ((tmp_path / f"{k}.csv").read_text().splitlines()[-900:] for k in "12")
    assert one == two
    one[450] = one[450].replace(",-0.0", ",-0.1")
    (tmp_path / "t.csv").write_text("\n".join(["s,l,m,n,a,omega_re,omega_im", *one]))
    assert main(["audit", str(tmp_path / "t.csv")]) == 1
    assert "899 pass, 1 wrong" in capsys.readouterr().out


def test_the_whole_job_decides_and_not_one_of_its_blocks(monkeypatch):
    calls = []
    values = agreement.values
    monkeypatch.setattr(agreement, "values", lambda *x: calls.append(x[0]) or values(*x))
    cases = [catalogue.case_of("omega", MODE | {"a": a}) for a in (0.1, 0.2)]
    small = list(bulk.attempt(cases, 12, None, None, job=199))
    assert not calls
    assert list(bulk.attempt(cases, 12, None, None, job=200)) == small and calls == ["omega"]


def test_a_large_search_has_its_references_beforehand():
    def scaled(s, l, m, c):
        right = kerrsp.spheroidal_eigenvalue(s, l, m, c, digits=16, prove=False)
        return complex(right) * (1 + 1e-7 * (c.real > 0.8))

    found = kerrsp.check(
        {"spheroidal_eigenvalue": scaled}, search=200, s=-2, l=2, m="1,2", c="0.1..1", isolate=False
    )
    assert "kerrsp.compiled.spheroid" in sys.modules and len(found.cases) >= 200
    assert all(row["ok"] == (float(row["parameters"]["c"]) <= 0.8) for row in found.cases)


def test_small_jobs_load_no_numba():
    code = """
import sys, kerrsp
from kerrsp.cli import main
main(["--help"])
main("eval omega s=-2 l=2 m=2 n=0 a=0.7".split())
kerrsp.spheroidal_eigenvalue(-2, 2, 2, "0.01..1.99:0.01", digits=5)
kerrsp.check({"spheroidal_eigenvalue": lambda s, l, m, c: 6}, s=0, l=2, m=0, c=0)
assert "numba" not in sys.modules
"""
    python(code)


COMPILING = """
import sys, numpy as np
sys.stderr.isatty = lambda: True
from kerrsp.compiled.wides import Wides
print((Wides.of(np.ones(2)) / 3).lo[0].real)
"""


def test_many_processes_compile_once_and_say_so(tmp_path):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    options = {"env": variables, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen([sys.executable, "-c", COMPILING], **options) for _ in range(3)]
    printed, said = zip(*(process.communicate() for process in processes), strict=True)
    assert set(printed) == {"1.850371707708594e-17\n"}
    assert "".join(said).count("is compiling") == 1


def test_it_works_where_nothing_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    done = python(COMPILING, NUMBA_CACHE_DIR=str(tmp_path / "file"))
    assert done.stdout == "1.850371707708594e-17\n" and "NUMBA_CACHE_DIR" in done.stderr


def test_the_cache_knows_every_source_that_is_compiled_in():
    borrowed = set()
    for path in Path(jit.__file__).parent.glob("*.py"):
        lines = path.read_text().splitlines()
        if any(line.startswith("from .jit import") for line in lines):
            borrowed |= {line.split()[1][2:] for line in lines if line.startswith("from ..")}
    borrowed.remove("numbers.exact")  # only Python uses it
    assert {f"{name.replace('.', '/')}.py" for name in borrowed} == set(jit.BORROWED)
