"""The slowest single values that we know, each with one parameter at its limit."""

import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from kerrsp.report.text import duration, markdown_table
from kerrsp.runs import runner

#: A value is stopped after this many seconds, which is longer than any of these should take.
PATIENCE = 600
ORBIT, WAVE = "a=0.9 p=10 e=0.1 x=0.5", "s=-2 m=2 a=0.7 omega=0.5326-0.0808i"
CASES = [
    "omega s=-2 l=2 m=2 n=0 a=0.7 --digits 2000",
    "omega s=-2 l=4 m=-2 n=100 a=0.7",
    "omega s=-2 l=2 m=2 n=0 a=-0.99999999",
    "mode_norm s=-2 l=50 m=2 n=0 a=0.7",
    "mode_norm s=-2 l=2 m=2 n=0 a=-0.99999999",
    f"heun_roots {WAVE} p=200 k=8",
    f"heun_xi {WAVE} p=200",
    f"radial_spectrum {WAVE} k=50",
    "radial_eigenvalue s=-2 m=2 a=0.7 omega=100 near=3",
    f"radial_eigenvalue {WAVE} near=-1e6",
    "in_incidence s=-2 l=2 m=2 a=0.7 omega=1e-300",
    f"flux_infinity l=2 m=2 k=200 n=0 {ORBIT}",
    f"flux_infinity l=2 m=2 k=0 n=200 {ORBIT}",
    "flux_infinity l=2 m=2 k=0 n=1 a=0.99999999 p=6 e=0.5 x=0.75",
    "total_flux_infinity a=0.99999999 r=20 --digits 6 --workers 1",
    "total_flux_infinity a=0.9 p=12 e=0.9 x=1 --digits 6 --workers 1",
    "hawking_rate s=1 a=0.99999999 omega=0.25 --digits 6",
    "hawking_rate s=1 a=0.9 omega=1e-300 --digits 6",
    "bound_state l=1 m=1 n=0 a=0.9 mu=1e-12",
    "bound_state l=1 m=1 n=0 a=0.9 mu=1e-30",
    "bound_state l=10 m=-10 n=0 a=0.99999999 mu=0.1",
    "heung a=4 q=2.25 alpha=1.5 beta=1.5 gamma=10000i delta=2 z=-20+5i",
]


def measured(words):
    command = [sys.executable, "-m", "kerrsp", "eval", *words.split()]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        try:
            done = subprocess.run(
                command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE
            )
        except subprocess.TimeoutExpired:
            return [words, f"over {PATIENCE} s", "stopped"]
    assert done.returncode < 2 and "Traceback" not in done.stderr, done.stderr
    outcome = "refused" if done.returncode else done.stderr.split()[-1]
    return [words, duration(time.perf_counter() - start), outcome]


def run():
    """Print the table. It has no targets."""
    with ThreadPoolExecutor(runner.cores()) as pool:
        rows = [*pool.map(measured, CASES)]
    print(markdown_table([["kerrsp eval", "time", "result"], *rows]), end="\n\n", flush=True)
    return True
