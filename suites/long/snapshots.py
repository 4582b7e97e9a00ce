"""How often a projected amplitude is off by more than its error, on seeded simulations.

Each simulation draws s, m, the spin, the data, the slicing, the grid, the times and the noise.
Single slices with a narrow pulse on a smooth field, the hardest case, are tried beside them.
Usage: snapshots.py [FIRST_SEED [COUNT]]
"""

import itertools
import math
import sys
from fractions import Fraction

import numpy as np

import kerrsp
from kerrsp.objects.sampled import radial_fit, spherical_harmonics
from kerrsp.problem.slices import Slices
from kerrsp.report import text
from kerrsp.runs import runner
from kerrsp.validation.simulation import simulated

#: The simulation's own error is no part of the estimate, so it is made finer than any of its grids.
SIZE, REACH = 44, 7
GRIDS = "Chebyshev", "even", "random"

#: The centre and width in r of each Gaussian pulse, and its heights.
PULSES = [(4, 0.5), (4, 1), (6, 1), (10, 1), (10, 2), (15, 2), (15, 4), (20, 3), (30, 2), (30, 6)]
PULSES += [
    (2.2, 0.02),
    (3, 0.05),
    (6.2, 0.1),
    (11, 0.3),
    (23, 1),
    (37, 2),
    (48, 2),
    (60, 5),
    (75, 3),
]
HEIGHTS = 1, 1e-3, 1e-5, 1e-8, 1e-11
#: The smooth fields under a pulse, as polynomials in ρ: ρ itself, and nearly 1/(1 + ρ).
SMOOTH = [0, 1], [(-1) ** k for k in range(16)]
#: A pulse is seen if a sample of it is this many times what a fit leaves of the smooth field.
SEEN = 100
HOLE, PULSE_MODES = {"s": -2, "m": 2, "a": 0, "j": 2}, [(2, 0), (2, 1)]


def points(random, grid):
    """Some ξ from the horizon to null infinity."""
    if grid == "Chebyshev":
        return np.sin(np.linspace(0, math.pi / 2, random.integers(16, 40))) ** 2
    count = random.integers(40, 300)
    if grid == "even":
        return np.linspace(0, 1, count)
    return np.r_[0, random.random(count), 1]


def times(random, kind):
    start = random.uniform(0, 25) ** 2 / 25
    if kind == "one slice":
        return [start]
    steps = np.full(random.integers(7, 20), random.choice([0.25, 0.5, 1, 2]))
    if kind == "uneven run":
        steps *= random.choice([0.5, 0.75, 1], len(steps))
    return start / 2 + np.cumsum(steps)


def draw(seed):
    """The kind of a simulation, its initial data, and the arguments of its Snapshot."""
    random = np.random.default_rng(seed)
    s = random.choice([-2, -2, -1, 0, 1, 2, -0.5]).item()
    s = int(s) if s % 1 == 0 else s
    j = abs(s) + int(random.integers(0, 3))
    m = j - int(random.integers(0, 2 * j + 1))
    data = {"s": s, "m": m, "j": j, "slicing": str(random.choice(["minimal", "paper"]))}
    data["a"] = float(random.choice([0, 0.3, 0.7, 0.9, -0.6]))
    for name in "fg":
        data[name] = np.round(random.normal(size=random.integers(1, 4)), 2).tolist()
    grid = random.choice(GRIDS)
    kind = random.choice(["one slice", "one slice", "even run", "uneven run"])
    arguments = simulated(
        **data, time=times(random, kind), xi=points(random, grid), size=SIZE, reach=REACH
    )
    if kind != "one slice":
        del arguments["dpsi"]
    fields = arguments.keys() & {"psi", "dpsi"}
    if random.random() < 0.3:
        u = np.cos(math.pi * (np.arange(20) + 0.5) / 20)
        slices = Slices(s, m, Fraction(0), j, is_minimal=True)
        harmonics = spherical_harmonics(slices, arguments.pop("j"), u)
        arguments |= {"u": u} | {name: arguments[name] @ harmonics.T for name in fields}
    noise = 10 ** -random.uniform(4, 12)
    for name in sorted(fields):
        shape = arguments[name].shape
        scatter = random.normal(size=shape) + 1j * random.normal(size=shape)
        arguments[name] = arguments[name] + noise * abs(arguments[name]).max() * scatter
    return [str(kind), str(grid)], data, arguments


def trial(seed):
    """The kind, and for each mode the true error, the stated one and the amplitude's size."""
    kind, data, arguments = draw(seed)
    snapshot = kerrsp.Snapshot(**arguments)
    modes = snapshot.modes(l=data["j"], n=range(3))
    truth = kerrsp.Ringdown(**data, digits=14).amplitudes(modes)
    assert truth.evidence == "enclosed"
    pairs = zip(snapshot.amplitudes(modes), truth.to_numpy(), strict=True)
    return [kind, [[abs(x - right), x.error, abs(right)] for x, right in pairs if x.digits]]


def gaussian(centre, width):
    return lambda r: np.exp(-(((r - centre) / width) ** 2))


def excited(f, digits):
    ringdown = kerrsp.Ringdown(**HOLE, f=f, slicing="minimal", digits=digits)
    return ringdown.amplitudes(PULSE_MODES).to_numpy()


def with_pulses():
    """What `trial` finds, for each pulse that is seen on even, centred and Chebyshev grids."""
    pulses = [(f, excited(f, 4)) for f in itertools.starmap(gaussian, PULSES)]
    fields = [(f, excited(f, 14)) for f in SMOOTH]
    grids = [np.linspace(0, 0.5, count) for count in (21, 41, 101, 201, 401, 1601)]
    grids += [np.sin(np.linspace(0, math.pi / 2, count)) ** 2 / 2 for count in (24, 40, 60, 120)]
    for rho, (f, of_field) in itertools.product([*grids, np.arange(0.5, 80) / 160], fields):
        field = np.polynomial.polynomial.polyval(rho, f)
        _, basis = radial_fit(rho)
        noise = max(abs(field - basis @ field @ basis).max(), 1e-16)
        slices, truth = [], []
        for (pulse, of_pulse), height in itertools.product(pulses, HEIGHTS):
            samples = height * pulse(1 / np.maximum(rho, 1e-9))
            if samples.max() > SEEN * noise:
                slices.append(field + samples)
                truth.append(of_field + height * of_pulse)
        # As slices of one snapshot, they share their weights.
        time, psi = np.arange(len(slices)), np.array(slices)
        snapshot = kerrsp.Snapshot(**HOLE, time=time, rho=rho, psi=psi, dpsi=0 * psi)
        for mode, amplitudes in zip(PULSE_MODES, np.transpose(truth), strict=True):
            for x, amplitude in zip(snapshot.series(mode), amplitudes, strict=True):
                right = amplitude * np.exp(1j * x.omega * x.time)
                if x.digits:
                    yield [abs(x - right), x.error, abs(right)]


def line(name, found):
    actual, stated, size = np.array(found).T
    ratios = actual / stated
    digits = np.median(np.log10(size / stated))
    figures = np.sum(ratios > 1), f"{ratios.max():.1f}", f"{np.median(ratios):.2f}", f"{digits:.1f}"
    return [name, len(ratios), *figures]


def main(first=0, count=300):
    seeds = range(int(first), int(first) + int(count))
    job = runner.Job("simulating", trial, seeds, len(seeds), lambda _, why: [["crash"], why])
    by_kind = {}
    with runner.finished(job, runner.Pool()) as saved:
        for seed, (kind, found) in zip(seeds, saved, strict=True):
            if kind == ["crash"]:
                return f"seed {seed}: {found}"
            for name in (*kind, "all"):
                by_kind.setdefault(name, []).extend(found)
    by_kind["with a pulse"] = list(with_pulses())
    head = ["data", "amplitudes", "off by more", "worst ratio", "median ratio", "median digits"]
    print(text.markdown_table([head, *(line(name, by_kind[name]) for name in sorted(by_kind))]))
    actual, stated, _ = np.array(by_kind["all"]).T
    return int(np.mean(actual > stated) > 0.02)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
