"""Amplitudes, amplification and ν by other routes: series in r, and the MST fraction.

B_inc and B_ref are the incident and the reflected amplitude of R_in at infinity. MST stands for
Mano, Suzuki and Takasugi, arXiv:gr-qc/9603020.
"""

import math
from fractions import Fraction

from flint import acb, arb

from ..numbers.exact import rational
from ..numbers.precision import Unresolved
from ..numerics import roots, tridiagonal
from ..problem.radial import starobinsky
from .series import State, Teukolsky

#: The radius at which solutions are matched.
MATCH = Fraction(4)
#: Below this |ω| so little is absorbed that a difference of fluxes would cancel hundreds of digits.
LOW_FREQUENCY = 1e-3
#: The search for ν starts this far from its seed and takes this first step, in units of the room
#: between the seed and a pole.
SEED_SHIFT, FIRST_STEP = 1e-9, 1e-10


def _delta_and_slope(eq: Teukolsky) -> tuple[arb, arb]:
    """Compute Δ and dΔ/dr at MATCH."""
    r = arb(rational(MATCH))
    return (r - eq.outer) * (r - eq.inner), 2 * r - 2


def _wronskian(eq: Teukolsky, first: State, second: State) -> acb:
    """Compute Δ^(s+1) (f g' - g f'), from two solutions f and g at MATCH."""
    f, f_slope = first
    g, g_slope = second
    delta, _ = _delta_and_slope(eq)
    return delta ** (eq.s + 1) * (f * g_slope - g * f_slope)


def _time_reversed(eq: Teukolsky, at_horizon: bool) -> State:
    """Compute (R, dR/dr) at MATCH, for the wave out of the horizon or else down from infinity.

    If R solves the equation of spin -s, then Δ^-s times its conjugate solves that of spin s.
    """
    flipped_separation = eq.separation.conjugate() + 2 * eq.s  # A(-s) = A(s) + 2s
    flipped = Teukolsky(-eq.s, eq.m, eq.a, eq.omega.conjugate(), flipped_separation)
    if at_horizon:
        value, slope = flipped.ingoing(MATCH)
    else:
        value, slope = flipped.outgoing(MATCH)
    value, slope = value.conjugate(), slope.conjugate()
    delta, delta_slope = _delta_and_slope(eq)
    scale = delta**-eq.s
    return value * scale, (slope - eq.s * delta_slope / delta * value) * scale


def amplitude(eq: Teukolsky, at_horizon: bool, reflected: bool) -> acb:
    """Compute the `reflected` or else the incident amplitude of a solution, by Cramer's rule.

    The solution is R_up if the amplitude is `at_horizon`, and otherwise R_in, at infinity.
    """
    r_in = eq.ingoing(MATCH)
    r_up = eq.outgoing(MATCH)
    # The solution is a sum of the incident and the reflected wave, times their amplitudes.
    if at_horizon:
        solution, reflected_wave = r_up, r_in
    else:
        solution, reflected_wave = r_in, r_up
    incident_wave = _time_reversed(eq, at_horizon)
    determinant = _wronskian(eq, reflected_wave, incident_wave)
    if reflected:
        return _wronskian(eq, solution, incident_wave) / determinant
    return _wronskian(eq, reflected_wave, solution) / determinant


def wronskian(eq: Teukolsky) -> acb:
    """Compute the Wronskian of R_in and R_up, which is 2iω B_inc.

    Unlike Cramer's rule in `amplitude`, this way to B_inc cancels no digits at low frequency.
    """
    return _wronskian(eq, eq.ingoing(MATCH), eq.outgoing(MATCH))


def _per_amplitude(eq: Teukolsky) -> acb:
    """Compute the factor that turns |B_inc|² into R_in's incident energy.

    The units are those in which the reflected energy is |B_ref|². The factor comes from the
    Teukolsky-Starobinsky identities, for real ω and s ≤ 0.
    """
    return (2 * eq.omega) ** (-4 * eq.s) / starobinsky(eq.s, eq.m, eq.a, eq.omega, eq.separation)


def _incident_and_absorbed_energy(eq: Teukolsky) -> tuple[acb, acb]:
    """Compute R_in's incident energy, and the incident less the reflected, for real ω and s ≤ 0."""
    b_inc = amplitude(eq, at_horizon=False, reflected=False)
    b_ref = amplitude(eq, at_horizon=False, reflected=True)
    incident = acb(abs(b_inc) ** 2) * _per_amplitude(eq)
    absorbed = incident - acb(abs(b_ref) ** 2)
    # Ask for more precision if every digit cancelled. Two precisions that both gave 0 would agree,
    # and 0 would pass as converged.
    if absorbed.contains(0):
        raise Unresolved("the absorbed energy cannot be told from zero")
    return incident, absorbed


def amplification(eq: Teukolsky) -> acb:
    """Compute the amplification factor: reflected over incident energy, less 1."""
    incident, absorbed = _incident_and_absorbed_energy(eq)
    return -absorbed / incident


def _horizon(eq: Teukolsky) -> tuple[arb, arb, acb]:
    """Compute the horizon's area over 4π, its temperature, and k = ω - m Ω_H."""
    area = eq.outer**2 + eq.a**2
    temperature = (eq.outer - eq.inner) / (4 * arb.pi() * area)
    k = eq.omega - eq.m * eq.a / area
    return area, temperature, k


def _is_fermion(eq: Teukolsky) -> bool:
    """Tell whether the field's spin is half an odd integer."""
    return eq.s % 1 != 0


def absorbed_energy(eq: Teukolsky) -> acb:
    """Compute the energy of R_in that the hole absorbs, in the units of `_per_amplitude`.

    That is the incident less the reflected energy. At low ω the two nearly cancel, so Teukolsky and
    Press's formula for the flux through the horizon is used instead.
    """
    if abs(eq.omega) > LOW_FREQUENCY:
        _, absorbed = _incident_and_absorbed_energy(eq)
        return absorbed
    area, temperature, k = _horizon(eq)
    absorbed = acb(1)
    if not _is_fermion(eq):  # only a boson is superradiant, where k / ω < 0
        absorbed = area * k / eq.omega
    j = -eq.s
    while j > 0:  # j = |s|, |s| - 1, … down to 1 or 1/2
        absorbed *= (area * abs(k + acb(0, 2 * j * arb.pi() * temperature)) / eq.omega) ** 2
        j -= 1
    return absorbed * _per_amplitude(eq)


def emission(eq: Teukolsky) -> acb:
    """Compute Hawking's rate of emission in one mode."""
    _, temperature, k = _horizon(eq)
    absorbed = absorbed_energy(eq)
    incident = abs(wronskian(eq) / (2 * eq.omega)) ** 2 * _per_amplitude(eq)  # W = 2iω B_inc
    greybody = absorbed / incident
    statistics = 1 if _is_fermion(eq) else -1  # Fermi-Dirac or Bose-Einstein
    return greybody / (2 * arb.pi() * ((k / temperature).exp() + statistics))


def _mst_depth(epsilon: acb, mq: arb, seed: acb, digits: int) -> int:
    """Count the rows above n = 0 after which the MST fraction's tail is below 10^-digits.

    In their notation ε = 2ω, and `mq` is m times the spin. `seed` is a rough ν.
    """
    abs_epsilon = abs(complex(epsilon))
    detuning = abs(complex(epsilon - mq))
    n = int(2 * abs(complex(seed))) + 4  # start well past |ν|, where ν + n is about n
    log_tail = 0.0
    while log_tail > -digits:
        n += 1
        # A row shrinks the tail by about (ε/2n)² (κ² + (ε - mq)²/n²), where κ = √(1 - a²).
        # shrink² is a generous bound on that factor.
        shrink = abs_epsilon * (1 + detuning / n) * (1 + abs_epsilon / n) ** 2 / n
        log_tail += 2 * math.log10(min(1.0, shrink))
    return n


def nu(eq: Teukolsky, seed: acb, digits: int) -> acb:
    """Find ν beside a seed, as a root of the continued fraction of Mano, Suzuki and Takasugi."""
    # ε, κ, τ and q, which is the spin a, are their notation.
    s = eq.s
    epsilon = 2 * eq.omega
    kappa = eq.outer - 1  # √(1 - a²)
    mq = eq.m * eq.a
    tau = (epsilon - mq) / kappa
    lambda_ = eq.separation + eq.a * eq.omega * (eq.a * eq.omega - 2 * eq.m)
    constant = lambda_ + s * (s + 1)
    depth = _mst_depth(epsilon, mq, seed, digits)

    def band(nu: acb) -> tuple[list[acb], list[acb]]:
        """Build the diagonal β_n of their recurrence, and the products α_(n-1) γ_n."""
        diagonal, products = [], []
        # The rows are symmetric about ν + n = -1/2, which for Re ν ≥ 0 lies below n = 0. So the
        # matrix reaches farther down than up.
        for n in range(-2 * depth, depth + 1):
            k = nu + n
            coupling = epsilon * (epsilon - mq) * (1 + (s * s + epsilon**2) / (k * (k + 1)))
            diagonal.append(k * (k + 1) - constant + epsilon**2 + coupling)
            spin_factors = ((k + s) ** 2 + epsilon**2) * ((k - s) ** 2 + epsilon**2)
            numerator = spin_factors * (k * k + tau * tau)
            products.append((epsilon * kappa / k) ** 2 * numerator / (4 * k * k - 1))
        products[0] = acb(0)  # the first row has none before it
        return diagonal, products

    row = tridiagonal.best_row(*band(seed))

    def residual(nu: acb) -> acb:
        return tridiagonal.inversion(*band(nu), row)

    # The fraction has poles where 2ν is an integer, so the first steps are kept short beside the
    # distance to the nearest pole.
    nearest_pole = round(2 * complex(seed).real)  # as a value of 2ν
    room = min(1.0, abs(complex(2 * seed - nearest_pole)))
    start = (seed + SEED_SHIFT * room).mid()
    return roots.secant(residual, start, FIRST_STEP * room, digits, floor=True)
