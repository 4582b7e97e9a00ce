"""LALSimulation's Leaver solver and spheroidal function, and the fits that its waveforms use.

The solver and the function are judged. Of the fits, only EOBv2 states its accuracy over a range of
spins, for l = m = 2. The variants in `_EOB_CLAIMS` hold EOBv2 to that accuracy. Otherwise each fit
is only measured, on all the modes that it has. The "mirror" of a mode is -conj(ω) at -m.
"""

import math
from importlib.metadata import version
from typing import Any

import lal
import lalsimulation as sim

NAME = "lalsuite"
VERSION = version(NAME)
DIGITS = 6  # its source asks the solver for single precision, 1.2e-7
CONVENTIONS = ["real-at-equator"]
#: The last overtone and the error, as stated in LALSimBlackHoleRingdown.c for these spins.
_EOB_CLAIMS = {"EOBv2-first-3": (2, 5e-5), "EOBv2-first-8": (7, 5e-3)}
_CLAIMED_SPINS = (-0.995, 0.999)
CLAIMED_ERRORS = {"EOBv2": None, "EOBv5": None, "PhenomX": None} | {
    # It tabulates Re ω and Im ω apart, so each may have that error.
    variant: math.hypot(error, error)
    for variant, (_, error) in _EOB_CLAIMS.items()
}
VARIANTS = ["Leaver", *CLAIMED_ERRORS]

#: Each EOB table: its function, its (l, |m|), and its last overtone.
_TABLES = {
    "EOBv2": ("SimIMREOBGenerateQNMFreqV2fromFinal", "20 21 22 33 44 55", 7),
    "EOBv5": ("SimIMREOBGenerateQNMFreqV5fromFinal", "20 21 22 32 33 43 44 55", 0),
}
_LAST_TABULATED_SPIN = 0.9996


def _check_is_fundamental(s: int, n: int) -> None:
    """Decline an overtone, or a spin weight that LAL's solver lacks."""
    if n != 0 or s not in (0, -1, -2):
        raise NotImplementedError("LAL's Leaver solver has n = 0 and s = 0, -1 or -2 only")


def _leaver(s: int, l: int, m: int, n: int, a: float) -> tuple[complex, complex]:
    """Return ω and A by LAL's solver. Its units have 2M = 1, so it takes a/2 and gives 2Mω."""
    _check_is_fundamental(s, n)
    *_, A, twice_omega = sim.SimBlackHoleRingdownModeEigenvaluesLeaver(a / 2, l, m, s)
    if a < 0 and twice_omega.real < 0:  # LAL has given the mirror mode, so mirror it back
        return -twice_omega.conjugate() / 2, A.conjugate()
    return twice_omega / 2, A


def _tabulated(table: str, l: int, m: int, n: int, a: float) -> complex:
    """Look ω up in an EOB table, for a black hole of one solar mass."""
    function_name, labels, last_overtone = _TABLES[table]
    if f"{l}{m}" not in labels.split() or n > last_overtone or abs(a) > _LAST_TABULATED_SPIN:
        raise NotImplementedError(
            f"{table} has lm = {labels}, n ≤ {last_overtone} and |a| ≤ {_LAST_TABULATED_SPIN}"
        )
    overtones = lal.CreateCOMPLEX16Vector(n + 1)
    fill = getattr(sim, function_name)
    solar_masses = 1.0
    fill(overtones, solar_masses, a, l, m, n + 1)
    # LAL gives ω in radians per second, and with Im ω > 0. MTSUN_SI is the Sun's mass in seconds.
    return overtones.data[n].conjugate() * lal.MTSUN_SI


def _fitted(variant: str, l: int, m: int, n: int, a: float) -> complex:
    """Evaluate one variant's fit of ω, for m ≥ 0 and a spin of either sign."""
    if variant in _TABLES:
        return _tabulated(variant, l, m, n, a)
    if variant == "PhenomX":
        if (l, m, n) != (2, 2, 0):
            raise NotImplementedError("of PhenomX's fits, Python can call only that of (2,2,0)")
        f_ring = sim.SimIMRPhenomXfring22(a)
        f_damp = sim.SimIMRPhenomXfdamp22(a)
        return 2 * math.pi * complex(f_ring, -f_damp)
    # The other variants are EOBv2, kept to the modes and spins for which it states an accuracy.
    last_overtone, _ = _EOB_CLAIMS[variant]
    low, high = _CLAIMED_SPINS
    if (l, m) != (2, 2) or n > last_overtone or not low < a < high:
        raise NotImplementedError("the table states no such accuracy for this mode and spin")
    return _tabulated("EOBv2", l, m, n, a)


def omega(s: int, l: int, m: int, n: int, a: float, variant: str) -> Any:
    if variant == "Leaver":
        frequency, _ = _leaver(s, l, m, n, a)
        return frequency
    if s != -2:
        raise NotImplementedError("the fits have s = -2 only")
    # For m < 0 the fits would give the mirror mode. So ask for (-m, -a), which has our ω of (m, a).
    return _fitted(variant, l, abs(m), n, -a if m < 0 else a)


def separation(s: int, l: int, m: int, n: int, a: float) -> Any:
    _, A = _leaver(s, l, m, n, a)
    return A


def spheroidal_harmonic(
    s: int, l: int, m: int, u: float, n: int = 0, a: float = 0, c: complex | None = None
) -> Any:
    if c is not None:
        raise NotImplementedError("LAL has harmonics at its own modes only, and takes no c")
    _check_is_fundamental(s, n)
    # This function takes θ, and the spin in units of M.
    return sim.SimBlackHoleRingdownSpheroidalWaveFunction(math.acos(u), a, l, m, s)
