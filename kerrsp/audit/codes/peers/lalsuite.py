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
#: The last overtone and the error, as stated in LALSimBlackHoleRingdown.c for -0.995 < a < 0.999.
_EOB_CLAIMS = {"EOBv2-first-3": (2, 5e-5), "EOBv2-first-8": (7, 5e-3)}
CLAIMED_ERRORS = {"EOBv2": None, "EOBv5": None, "PhenomX": None} | {
    # It tabulates Re ω and Im ω apart, so each may have that error.
    variant: math.hypot(error, error)
    for variant, (_, error) in _EOB_CLAIMS.items()
}
VARIANTS = ["Leaver", *CLAIMED_ERRORS]

#: The function of each EOB table.
_TABLES = {
    "EOBv2": "SimIMREOBGenerateQNMFreqV2fromFinal",
    "EOBv5": "SimIMREOBGenerateQNMFreqV5fromFinal",
}


def _tabulated_modes(labels: str, last_overtone: int) -> list[str]:
    """Write the ranges of an EOB table, from the digits l and |m| of each of its modes."""
    rest = f"n=0..{last_overtone} a=-0.9996..0.9996"
    orders: dict[int, set[int]] = {}
    for l, m in (map(int, label) for label in labels.split()):
        orders.setdefault(l, set()).update((m, -m))
    return [f"s=-2 l={l} m={','.join(map(str, sorted(ms)))} {rest}" for l, ms in orders.items()]


#: As LALSimBlackHoleRingdown.c has them. Of PhenomX's fits, Python can call only that of (2,2,0).
DOMAIN: dict[str, object] = {
    **dict.fromkeys(["omega [Leaver]", "separation", "spheroidal_harmonic"], "s=-2..0 n=0"),
    "omega [EOBv2]": _tabulated_modes("20 21 22 33 44 55", last_overtone=7),
    "omega [EOBv5]": _tabulated_modes("20 21 22 32 33 43 44 55", last_overtone=0),
    "omega [PhenomX]": "s=-2 l=2 m=-2,2 n=0",
}
for _variant, (_last_overtone, _) in _EOB_CLAIMS.items():
    # The retrograde m = -2 is asked at -a, which reverses the spins.
    DOMAIN[f"omega [{_variant}]"] = [
        f"s=-2 l=2 m=2 n=0..{_last_overtone} a=-0.99499999..0.99899999",
        f"s=-2 l=2 m=-2 n=0..{_last_overtone} a=-0.99899999..0.99499999",
    ]


def _leaver(s: int, l: int, m: int, a: float) -> tuple[complex, complex]:
    """Return ω and A by LAL's solver. Its units have 2M = 1, so it takes a/2 and gives 2Mω."""
    *_, A, twice_omega = sim.SimBlackHoleRingdownModeEigenvaluesLeaver(a / 2, l, m, s)
    if a < 0 and twice_omega.real < 0:  # LAL has given the mirror mode, so mirror it back
        return -twice_omega.conjugate() / 2, A.conjugate()
    return twice_omega / 2, A


def _tabulated(table: str, l: int, m: int, n: int, a: float) -> complex:
    """Look ω up in an EOB table, for a black hole of one solar mass."""
    overtones = lal.CreateCOMPLEX16Vector(n + 1)
    fill = getattr(sim, _TABLES[table])
    solar_masses = 1.0
    fill(overtones, solar_masses, a, l, m, n + 1)
    # LAL gives ω in radians per second, and with Im ω > 0. MTSUN_SI is the Sun's mass in seconds.
    return overtones.data[n].conjugate() * lal.MTSUN_SI


def _fitted(variant: str, l: int, m: int, n: int, a: float) -> complex:
    """Evaluate one variant's fit of ω, for m ≥ 0 and a spin of either sign."""
    if variant in _TABLES:
        return _tabulated(variant, l, m, n, a)
    if variant == "PhenomX":
        f_ring = sim.SimIMRPhenomXfring22(a)
        f_damp = sim.SimIMRPhenomXfdamp22(a)
        return 2 * math.pi * complex(f_ring, -f_damp)
    # The other variants are EOBv2, kept to the modes and spins for which it states an accuracy.
    return _tabulated("EOBv2", l, m, n, a)


def omega(s: int, l: int, m: int, n: int, a: float, variant: str) -> Any:
    if variant == "Leaver":
        frequency, _ = _leaver(s, l, m, a)
        return frequency
    # For m < 0 the fits would give the mirror mode. So ask for (-m, -a), which has our ω of (m, a).
    return _fitted(variant, l, abs(m), n, -a if m < 0 else a)


def separation(s: int, l: int, m: int, n: int, a: float) -> Any:
    _, A = _leaver(s, l, m, a)
    return A


def spheroidal_harmonic(s: int, l: int, m: int, n: int, a: float, u: float) -> Any:
    """Evaluate the harmonic of a mode. LAL has them at its own modes only, and takes no c."""
    # This function takes θ, and the spin in units of M.
    return sim.SimBlackHoleRingdownSpheroidalWaveFunction(math.acos(u), a, l, m, s)
