"""One change to a copy of the reference that has no golden values, against the suites."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from brief import ENDED, LATE

import kerrsp
from kerrsp.validation.run import environment, suites

HERE, PACKAGE = Path(__file__).resolve().parent, Path(kerrsp.__file__).parent
SUITES = {name: path for name, path in suites().items() if name != "golden"}
#: Where the judge of other codes is. No suite runs it, and these tests of the tooling do.
JUDGE = ("audit/", "report/", "numbers/numerals.py")
_OF_JUDGE = (
    "judge/test_judge judge/test_fillers codes/test_fits tables/test_verdicts codes/test_adapters "
    "tables/test_reading tables/test_orbits tables/test_headers guides/test_other_spectra "
    "judge/test_incomplete judge/test_gate tables/test_in_bulk"
)
JUDGE_TESTS = [HERE.parent / "tooling" / "audit" / f"{name}.py" for name in _OF_JUDGE.split()]
COMPILED_TESTS = HERE.parent / "tooling" / "compiled" / "test_against_proofs.py"
#: A file for each set of tests, which must pass when nothing is changed.
CONTROLS = ("maths/paper/operator.py", "audit/judge/verdicts.py", "compiled/wide.py")
#: The suites that try a file hardest run first. The order changes only the time.
LIKELY = {
    "angular": "jacobi appendices",
    "canonical": "canonical frequencies",
    "chebyshev": "labels",
    "checking": "labels",
    "counting": "labels",
    "discs": "labels",
    "majorants": "labels",
    "pieces": "labels",
    "riemann_sheet": "labels",
    "confluent": "special radial proofs sweeps waves",
    "contours": "moments",
    "curve": "sweeps",
    "dense": "proofs sweeps",
    "derivative": "proofs norms",
    "fluxes": "orbits waves",
    "geodesic": "orbits",
    "source": "orbits waves",
    "periodic": "orbits",
    "radiation": "orbits",
    "shells": "sums",
    "totals": "sums",
    "hawking": "sums",
    "interpolation": "sweeps",
    "orbit": "waves orbits",
    "perturbation": "norms",
    "waves": "waves sums norms published",
    "curves": "frequencies",
    "harmonics": "mixing jacobi proofs",
    "heun": "heun exceptional proofs",
    "leaver": "operator frequencies",
    "modes": "critical frequencies proofs",
    "moments": "moments exceptional",
    "named": "frequencies",
    "operator": "operator heun appendices",
    "radial": "radial waves exceptional sweeps",
    "series": "special proofs cousins radial sweeps",
    "spectrum": "spectrum",
    "spiral": "spiral",
    "tracking": "frequencies",
    "following": "frequencies",
    "other_spectra": "cousins",
    "general_heun": "cousins",
    "roots": "sweeps frequencies",
    "separatrix": "orbits",
    "doubles": "totals",
    "lines": "totals",
    "sums": "totals",
    "master": "cousins",
}


class Copy(NamedTuple):
    """A folder that holds kerrsp, and the environment of a process that imports it from there."""

    root: Path
    variables: dict[str, str]


@contextmanager
def changed_copy(file, source):
    """A copy of kerrsp with one file replaced."""
    with tempfile.TemporaryDirectory() as scratch:
        unwanted = shutil.ignore_patterns("reference", "suites", "__pycache__")
        shutil.copytree(PACKAGE, Path(scratch, "kerrsp"), ignore=unwanted)
        compile(source, file, "exec")
        Path(scratch, "kerrsp", file).write_text(source, encoding="utf-8")
        search = os.pathsep.join([scratch, str(HERE)])
        own = {"PYTHONPATH": search, "NUMBA_CACHE_DIR": scratch}
        if file.startswith("compiled/"):
            own["NUMBA_DISABLE_JIT"] = "0"
        if file.startswith(JUDGE):  # these tests also run audits through pytest
            own["PYTEST_PLUGINS"] = "pytester,kerrsp.pytest_plugin"
        yield Copy(Path(scratch), environment() | own)


def of_suites(names):
    """pytest's arguments for some suites. It names a test's file only below its root."""
    paths = [SUITES[name] for name in names]
    return [f"--rootdir={paths[0].parent}", "--noconftest", *map(str, paths)]


def tests_for(file, among):
    """pytest's arguments for the tests that should notice a change to a file."""
    if file.startswith(JUDGE):
        fixtures = [f"--confcutdir={HERE.parent / 'tooling'}", "-k", "not plugin and not qnm"]
        return [f"--rootdir={HERE.parent}", *fixtures, *map(str, JUDGE_TESTS)]
    if file.startswith("compiled/"):
        return [f"--rootdir={HERE.parent}", "--noconftest", str(COMPILED_TESTS)]
    first = LIKELY.get(Path(file).stem, Path(file).stem + " proofs").split()
    return of_suites(dict.fromkeys(name for name in [*first, *among] if name in among))


def run_pytest(copy, arguments, wrapper=()):
    """The first test that fails, as "suite test"; "slow" if one only ran late; or else None."""
    root, rows = copy.root, copy.root / "rows"
    (root / "pytest.ini").write_text("[pytest]\n")
    command = [sys.executable, *wrapper, "-m", "pytest", "-c", "pytest.ini", "--tb=line"]
    command += ["-p", "no:cacheprovider", "-p", "kerrsp.validation.harness"]
    command += ["--import-mode=importlib", "--assert=plain"]
    command += [f"--rows={rows}", *arguments]
    done = subprocess.run(command, cwd=root, env=copy.variables, capture_output=True, text=True)
    saved = rows.read_text(encoding="utf-8") if rows.exists() else ""
    failed = [row for row in map(json.loads, saved.splitlines()) if not row["ok"]]
    for row in failed:
        if LATE not in row["message"] and ENDED not in row["message"]:
            return f"{row['group']} {row['id'].partition('[')[0]}"
    if done.returncode not in (0, 1):
        return f"pytest ended with status {done.returncode}"
    return "slow" if failed else None


def trial(file, source, among=SUITES):
    """What `run_pytest` makes of one changed file. The mathematics meets the suites named."""
    with changed_copy(file, source) as copy:
        return run_pytest(copy, ["-p", "brief", *tests_for(file, among)])


def check_unchanged(file):
    """Stop if a file's tests fail with nothing changed, since they would then catch everything.

    It has no deadline, which would skip the rest of a suite after one long test.
    """
    with changed_copy(file, (PACKAGE / file).read_text(encoding="utf-8")) as copy:
        if failure := run_pytest(copy, tests_for(file, SUITES)):
            raise SystemExit(f"the copy without a fault fails: {failure}")


def is_catch(outcome):
    return outcome not in (None, "slow")
