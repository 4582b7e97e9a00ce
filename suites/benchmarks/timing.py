"""Timing without caches, and digits beside each time."""

import statistics
import subprocess
import sys
import time

import mpmath as mp

#: Ratios swing by up to this factor from run to run.
NOISE = 1.5


def verdict(share):
    """A word for a figure that reached this share of its target, and whether the run may pass."""
    if share >= 1:
        return "met", True
    return ("missed within noise", True) if share * NOISE >= 1 else ("MISSED", False)


def forget():
    """Empty every cache in kerrsp, so that no cached answer or quadrature rule is timed."""
    for name, module in list(sys.modules.items()):
        if name.startswith("kerrsp") and name != "kerrsp.compiled.jit":
            for member in vars(module).values():
                getattr(member, "cache_clear", lambda: None)()


def seconds(function):
    """The time of one call, with the caches as they are."""
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def timed(*functions, rounds=7):
    """Each function's median time and its result, after one run that only loads modules.

    The functions take turns, so that a slow spell of the machine falls on all of them.
    """
    results, times = [function() for function in functions], [[] for _ in functions]
    for _ in range(rounds):
        for k, function in enumerate(functions):
            forget()
            start = time.perf_counter()
            results[k] = function()
            times[k].append(time.perf_counter() - start)
    return list(zip(map(statistics.median, times), results, strict=True))


def python(*arguments):
    """The output of a fresh process."""
    command = [sys.executable, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def digits(value, reference):
    """Right digits of a number, vector or matrix against a more exact one."""

    def flat(x):
        x = x.to_mpmath() if hasattr(x, "to_mpmath") else x.tolist() if hasattr(x, "tolist") else x
        return [y for item in x for y in flat(item)] if isinstance(x, list) else [x]

    with mp.workdps(200):
        pairs = [(mp.mpmathify(x), y) for x, y in zip(flat(value), flat(reference), strict=True)]
        error = max(abs(x - y) for x, y in pairs) / max(abs(y) for _, y in pairs)
        return f"{float(-mp.log10(error)):.1f}" if error else "all"


def worst_digits(triples):
    """The fewest right digits of some (quantity, value, proved value), in the peer's own form."""
    found = []
    for quantity, value, right in triples:
        with mp.workdps(40):
            value, right = mp.mpmathify(value), mp.mpmathify(right)
            if quantity == "nu":  # ν + n and -ν - 1 are equivalent to it
                forms = [x + mp.nint((right - x).real) for x in (value, -value)]
                value = min(forms, key=lambda x, right=right: abs(right - x))
            if quantity == "mixing":  # qnm's phase is free
                value, right = abs(value), abs(right)
        found.append(digits(value, right))
    return min(found, key=lambda text: float(text.replace("all", "inf")))
