"""Counts, and whole curves: each crude bound is true, and a false claim is not proved."""

import random
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy
import pytest
from flint import acb, arb

import kerrsp
from kerrsp.census import checking
from kerrsp.census.certificate import Certificate
from kerrsp.maths.counts import counting, discs, pieces
from kerrsp.maths.counts.riemann_sheet import AngularSheet, BranchPoint
from kerrsp.maths.heun import confluent, harmonics, majorants
from kerrsp.maths.paper import angular
from kerrsp.maths.paper.operator import Operator
from kerrsp.modes import chain
from kerrsp.numbers.exact import Exact
from kerrsp.numbers.precision import widen, working
from kerrsp.numerics import chebyshev
from kerrsp.numerics.chebyshev import RHO, Series, Spot
from kerrsp.numerics.contraction import Unproved
from kerrsp.problem.labels import Mode
from kerrsp.problem.rectangle import Rectangle

SEEDS = range(4)


def rectangle(text):
    return Rectangle(*map(Fraction, text.split()))


def any_number(dice, size):
    return complex(dice.uniform(-size, size), dice.uniform(-size, size))


def box_and_point(dice, centre, radius):
    """A wide ball, and a point of it that is often a corner."""
    parts = (dice.choice([-0.999, 0.999, dice.uniform(-1, 1)]) for _ in "ri")
    return widen(acb(centre), arb(radius)), acb(centre + radius * complex(*parts))


@pytest.mark.parametrize("degree", [7, 8, 20])
def test_the_lemma_at_its_worst(check, degree):
    """T_k vanishes at k nodes, so its interpolant is 0. All of it is remainder."""
    bound = arb(RHO**degree + 1) / 2
    found = chebyshev._interpolant([acb(0)] * degree, bound)
    check.that(found(arb(1)).contains(1), "T_k(1) = 1 is not enclosed")
    check.that(found.largest() >= 1, "the bound on its modulus is below 1")


def test_an_enclosure_holds_its_function(check):
    def function(t):
        return [(acb(1, 3) * t).exp() / (t - 2)]

    with working(64):
        bound = max(function(t)[0].abs_upper() for t in chebyshev.boxes([acb(0), acb(1)], RHO, 99))
        (series,) = chebyshev.proved_series(function, [bound], [arb(1e-9)], 20)
        check.that(series.error < 1e-8, f"the error is {series.error}")
        for k in range(-7, 8):
            spot = series.over(arb(k) / 8, arb(1) / 8)
            for t in (arb(k - 1) / 8, arb(k + 1) / 8):
                (value,) = function(t)
                check.that(series(t).contains(value), f"the series misses it at {t}")
                check.that(abs(value - spot.centre) < spot.spread, f"the spot misses it at {t}")


def test_rough_values_widen_an_enclosure(check):
    found = chebyshev._interpolant([widen(acb(0), arb(1))] * 6, arb(0))
    check.that(found(arb(0)).contains(1), "the function 1 has such values, and is not enclosed")


@pytest.mark.parametrize("rho", [1, RHO])
def test_boxes_cover_their_ellipse(check, rho):
    dice, count = random.Random(rho), 12
    coefficients = [acb(any_number(dice, 4.0**-k)) for k in range(6)]
    boxes = chebyshev.boxes(coefficients, rho, count)
    for k in range(5 * count):
        w = rho * acb(2 * k / (5 * count)).exp_pi_i()
        value = sum(c * ((w + 1 / w) / 2).chebyshev_t(j) for j, c in enumerate(coefficients))
        check.that(boxes[round(k / 5) % count].contains(value), f"no box holds the point {k}")


def test_intervals_cover_the_segment(check):
    def short(middle, half):
        return (middle - half, middle + half) if half <= abs(middle - 0.3) + 0.01 else None

    ends = [end for pair in chebyshev.covering(short) for end in pair]
    check.that((ends[0], ends[-1], ends[1:-1:2]) == (-1, 1, ends[2::2]), f"they are {ends}")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_on_the_reciprocal_of_gamma(check, seed):
    dice = random.Random(seed)
    for _ in range(50):
        box, x = box_and_point(dice, 12 + any_number(dice, 9) * dice.random(), dice.random())
        check.that(abs(x.rgamma()) <= majorants.reciprocal_gamma(box), f"it fails at {x}")


def equations(dice, size, radius):
    """An equation of wide balls, and one of points in them."""
    pairs = [box_and_point(dice, any_number(dice, size), radius) for _ in range(5)]
    return [confluent.Equation(*side) for side in zip(*pairs, strict=True)]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_on_the_regular_solution(check, seed):
    dice = random.Random(seed)
    for _ in range(40):
        wide, eq = equations(dice, dice.choice([0.3, 3, 20]), dice.choice([0, 0.3]))
        bounds = majorants.regular(wide, 0.5)
        state = confluent.near_origin(eq, acb(dice.uniform(0, 2)).exp_pi_i() / 2)
        for value, bound in zip(state, bounds, strict=True):
            check.that(abs(value * eq.gamma.rgamma()) <= bound, f"it fails for {eq}")


def test_the_bound_on_the_regular_solution_at_its_sharpest(check):
    """Every term is positive, so only the tail parts the sum from the true value."""
    eq = confluent.Equation(acb(-1), acb(1), acb(2), acb(1), acb(0))
    state = confluent.near_origin(eq, acb(0.5))
    for value, bound in zip(state, majorants.regular(eq, 0.5), strict=True):
        check.that(abs(value) <= bound, f"{bound} for {value}")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_on_the_algebraic_solution(check, seed):
    dice = random.Random(seed)
    for _ in range(12):
        angle, radius = dice.uniform(-2, 2), dice.choice([0, 0.05])
        wide, eq = equations(dice, dice.choice([0.1, 1, 4]), radius)
        centre = dice.uniform(0.5, 3) * complex(acb(0, dice.uniform(-1, 1) - angle).exp())
        box, epsilon = box_and_point(dice, centre, radius)
        wide, eq = replace(wide, epsilon=box), replace(eq, epsilon=epsilon)
        with working(200):
            z, p = -majorants.MEETING * acb(0, angle).exp(), eq.alpha / eq.epsilon
            far, state = confluent._far_away(eq, angle, 0)
            y, slope = confluent.carry(eq, state, [far, z])
            found = y * (1 - z) ** p, (slope - p * y / (1 - z)) * (1 - z) ** p
        with working(64):
            for value, bound in zip(found, majorants.algebraic(wide, angle), strict=True):
                check.that(abs(value) <= bound, f"it fails for {eq} at the angle {angle}")
            whole = majorants.radial(wide, angle)
        with working(200):
            check.that(abs(majorants.entire_wronskian(eq, angle)) <= whole, f"W fails for {eq}")


def test_no_bound_where_the_wave_grows(check):
    eq = confluent.Equation(acb(1), acb(1), acb(2), acb(1), acb(-1))
    with check.refuses(majorants.Unbounded, "does not decay"):
        majorants.radial(eq, 0.0)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bounds_on_both_wronskians(check, seed):
    dice = random.Random(seed)
    for _ in range(8):
        s, m, radius = dice.randint(-2, 2), dice.randint(-4, 4), dice.choice([0, 0.02])
        omega = complex(dice.uniform(0.2, 2), dice.uniform(-2, 1))
        centres = dice.uniform(0, 1.3) + any_number(dice, 0.05), omega, any_number(dice, 15)
        boxes, points = zip(*(box_and_point(dice, x, radius) for x in centres), strict=True)
        direction, op = confluent.direction(acb(omega)), Operator.at_angle(s, m, *boxes[:2])
        with working(64):
            bounds = [
                majorants.radial(confluent.standard_form(op, boxes[2]), direction),
                majorants.angular(harmonics.equation(s, m, op.a * boxes[1], boxes[2])),
            ]
        with working(200):
            values = pieces.wronskians(s, m, points[0], points[1:], direction)
        check.that(all(abs(x) <= y for x, y in zip(values, bounds, strict=True)), f"at {points}")


def spectrum(s, m, c):
    """All low eigenvalues, from the Jacobi matrix, which the discs do not use."""
    lower, diagonal, upper = angular.matrix(s, m, c, 40)
    return numpy.linalg.eigvals(
        numpy.diag(diagonal) + numpy.diag(lower[1:], -1) + numpy.diag(upper[:-1], 1)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_disc_holds_one_eigenvalue_and_is_clear_of_the_rest(check, seed):
    dice, made = random.Random(seed), 0
    for _ in range(25):
        s, m, c = dice.randint(-2, 2), dice.randint(-3, 3), any_number(dice, 2.5)
        guess = dice.choice(sorted(spectrum(s, m, c), key=abs)[:4])
        reach = dice.choice([0.001, 0.1, 0.4])
        disc = discs.isolate(s, m, acb(c), arb(reach), guess)
        for k in range(6 if disc else 0):
            moved = c + reach * complex(acb(k / 3).exp_pi_i())
            gaps = sorted(abs(spectrum(s, m, moved) - complex(disc.value)))
            check.that(
                gaps[0] < disc.radius and gaps[1] > disc.clear - 1e-9, f"{disc} has {gaps[:2]}"
            )
        made += disc is not None
    check.that(made > 8, f"only {made} discs were isolated")


def test_discs_of_two_eigenvalues_are_not_joined(check):
    first, moved, other = (
        discs.isolate(-2, 2, acb(c), arb(0.1), x) for c, x in ((0, 4), (0.1, 4), (0.1, 10))
    )
    check.that(first.joins(moved) and not first.joins(other), "they are joined wrongly")
    check.that(first.holds(acb(0), acb(4)) and not first.holds(acb(0), acb(10)), "l = 3 is held")
    check.that(not first.holds(acb(1), acb(4)), "a point beyond its reach is held")


def test_a_branch_point_is_not_missed(check):
    """The spheroidal eigenvalues l = 0 and 2 meet at c = 1.824771 - 2.601670i, turned by 90°."""
    with pytest.raises(BranchPoint) as found:
        AngularSheet(0, 0, 0, Fraction(1, 2), rectangle("3 5.5 -4 -3"))
    c = found.value.omega / 2
    check.that(found.value.is_inside and abs(c - (2.60167 - 1.824771j)) < 1e-3, f"it is at {c}")
    nearest = sorted(spectrum(0, 0, c), key=abs)[:3]
    check.that(min(abs(x - y) for x in nearest for y in nearest if x != y) < 0.2, "none meet there")


@pytest.mark.parametrize(
    ("s", "l", "m", "a", "sides", "overtones"),
    [
        (-2, 2, 2, "0", "0.29 0.39 -0.5 -0.2", [1, 2]),
        (-2, 2, 2, "0.7", "0.45 0.6 -0.3 -0.05", [0, 1]),
        (0, 1, -1, "0.9", "0.2 0.3 -0.15 -0.05", [0]),
        (1, 1, 1, "0.5", "-0.5 0.5 0.3 0.6", []),
    ],
)
def test_a_count_is_that_of_the_tracked_ladder(check, s, l, m, a, sides, overtones):
    box = rectangle(sides)
    ladder = kerrsp.omega(s=s, l=l, m=m, n=range(5), a=a, digits=6, method="leaver")
    inside = [n for n, omega in enumerate(ladder) if box.holds(acb(complex(omega)))]
    found = counting.count(AngularSheet(s, l, m, Fraction(a), box))
    check.that(inside == overtones and found == len(inside), f"it counts {found} for {inside}")


def test_a_mode_on_an_edge_is_located(check):
    omega = kerrsp.omega(s=-2, l=2, m=2, n=0, a=0, digits=60)
    box = rectangle(f"{omega.re} 0.39 -0.1 -0.08")
    with check.refuses(counting.OnEdge, "a mode lies on the edge") as refusal:
        counting.count(AngularSheet(-2, 2, 2, Fraction(0), box))
    check.that(abs(refusal.value.omega - complex(omega)) < 1e-6, "it names another point")


def test_a_skipped_segment_is_caught(check):
    spots = [Spot(acb(k / 10).exp_pi_i(), arb(0.2)) for k in range(20)]
    check.that(counting.turns(spots) == 1 == -counting.turns(spots[::-1]), "a circle winds once")
    with check.refuses(Unproved, "do not join"):
        counting.turns(spots[:3] + spots[15:])


def test_a_spot_keeps_away_from_zero(check):
    spots = counting._spots(Series([acb(0.1, 0.01), acb(1)]))
    check.that(all(2 * x.spread < abs(x.centre) for x in spots), "a spot is too wide")


def test_the_bound_of_a_segment_holds_on_its_ellipse(check):
    sheet = AngularSheet(-2, 2, 2, Fraction(9, 10), rectangle("0.4 0.8 -0.5 -0.1"))
    middle, half = Exact(Fraction(3, 5), Fraction(-1, 10)), Exact(Fraction(1, 10))
    with working(64):
        disc, bound = counting._bounded(sheet, middle, half)
    for k in range(6):
        w = RHO * acb(k / 3).exp_pi_i()
        omega = middle.ball() + half.ball() * (w + 1 / w) / 2
        check.that(disc.holds(sheet.c(omega), value := sheet.rough(omega)), "A leaves its disc")
        found = majorants.entire_wronskian(counting.equation(sheet, omega, value), 1.5)
        check.that(abs(found) < bound, f"W is {found} at {omega}")


@cache
def piece(n, first, last):
    return chain.piece(Mode(-2, 2, 2, n), (Fraction(first), Fraction(last)), 0)


def shifted(found, part, degree, change):
    curves = list(found.curves)
    coefficients = [c + change * (k == degree) for k, c in enumerate(curves[part].coefficients)]
    curves[part] = Series(coefficients)
    return replace(found, curves=curves)


def test_a_piece_holds_the_modes_of_leaver(check):
    found = piece(0, "0", "1/8")
    for a in ("0.001", "0.06", "0.124"):
        for name, ball in zip(("omega", "separation"), found.at_spin(Fraction(a)), strict=True):
            value = check.rough(name, 40, s=-2, l=2, m=2, n=0, a=a, method="leaver")
            check.that(ball.contains(acb(value)), f"{ball} does not hold {name} at {a}")
    check.that(found.at_spin(Fraction("0.126")) is None, "a spin beyond the piece has a value")


def test_the_bounds_of_a_piece_hold(check):
    found = piece(0, "0", "1/8")
    for rho, bounds in ((RHO, found.on_ellipse), (1, found.bounds(1, 9))):
        for k in range(4):
            w = rho * acb(k / 2 + 0.1).exp_pi_i()
            values = found._equations((w + 1 / w) / 2, (found._outer, -found._outer))
            check.that(all(abs(x) < y for x, y in zip(values, bounds, strict=True)), f"at {w}")
    step, t = found._outer / 4, arb(0)
    for shift in ((step, 0), (0, step)):
        below, here, above = (found._equations(t, [k * x for x in shift]) for k in (-1, 0, 1))
        for i, bound in enumerate(found.curvatures):
            check.that(abs(below[i] - 2 * here[i] + above[i]) < bound * step**2, "the curvature")


def test_the_curvature_at_its_worst(check, monkeypatch):
    """x² is at most R² within R of 0, and has the second derivative 2."""
    found = replace(piece(0, "0", "1/8"))
    monkeypatch.setattr(pieces.Piece, "bounds", lambda self, *_: [self._outer**2])
    check.that(found.curvatures[0] >= 2, f"the bound is {found.curvatures}")


@pytest.mark.parametrize(("part", "degree"), [(0, 0), (0, 3), (1, 1)])
def test_a_piece_that_is_off_by_its_radius_is_not_proved(check, part, degree):
    found = piece(0, "0", "1/8")
    with check.refuses(Unproved, "radius"):
        shifted(found, part, degree, 1.2 * found.radius).prove()


def test_a_radius_too_large_for_the_curvature_is_not_proved(check):
    with check.refuses(Unproved, "no single mode"):
        replace(piece(0, "0", "1/8"), radius_bits=20).prove()


def test_pieces_of_two_overtones_are_not_joined(check):
    first, second = piece(0, "0", "1/8"), piece(0, "1/8", "3/16")
    check.that(second.continues(first), "two pieces of one curve are not joined")
    check.that(not piece(1, "1/8", "3/16").continues(first), "n = 1 continues n = 0")
    check.that(not replace(second, first=Fraction(1, 7)).continues(first), "a gap is bridged")
    off = shifted(second, 1, 0, 5 * first.radius.max(second.radius))
    check.that(not off.continues(first), "another A continues it")


@pytest.mark.parametrize(
    ("label", "a", "strip", "cause"),
    [
        (Mode(-2, 3, 2, 0), "0.1", "-0.16 0", "the A of l = 3"),
        (Mode(-2, 2, 2, 1), "0.1", "-0.34 -0.2", "does not start in its strip"),
        (Mode(-2, 2, 2, 1), "0.1", "-0.16 0", "cannot hold the overtone"),
        (Mode(-2, 2, 2, 0), "0.2", "-0.16 0", "end before"),
    ],
)
def test_a_curve_under_another_label_is_not_proved(check, label, a, strip, cause):
    strip = tuple(map(Fraction, strip.split()))
    with check.refuses(Unproved, cause):
        checking.check_chain(Certificate(label, Fraction(a), strip, [piece(0, "0", "1/8")]))


def test_an_overtone_with_the_wrong_number_is_not_proved(check):
    _, above = checking.counts(Mode(0, 0, 0, 2), (Fraction("-0.42"), Fraction("-0.28")))
    with check.refuses(Unproved, "holds 1 modes, not 2"):
        above.prove()
