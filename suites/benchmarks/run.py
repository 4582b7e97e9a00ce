"""`kerrsp bench`: each named part. Exit status 1 if a target is clearly missed."""

import importlib.util
import platform
import sys

import mpmath

from kerrsp.report.model import versions
from kerrsp.runs import runner

if __name__ == "__main__":
    peers = [name for name in ("spheroidal", "pybhpt") if importlib.util.find_spec(name)]
    found = versions("mpmath", "gmpy2", "numba", "qnm", *peers)
    used = ", ".join(f"{name} {version}" for name, version in found.items())
    print(
        f"{platform.system()} {platform.machine()}, {runner.cores()} cores; {used}.\n", flush=True
    )
    if mpmath.libmp.BACKEND != "gmpy":
        sys.exit("mpmath is not using gmpy2, so the comparison would be unfair to it")
    outcomes = [importlib.import_module(part).run() for part in sys.argv[1:]]
    sys.exit(0 if all(outcomes) else 1)
