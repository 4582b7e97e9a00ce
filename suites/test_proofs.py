"""The balls are true: at random low precisions and truncations each holds a far better value."""

import random
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import pytest
from flint import acb, acb_poly, arb, ctx

import kerrsp
from kerrsp.audit.guides.cases import groups
from kerrsp.maths.heun import confluent, dense, harmonics, paths, proofs, series
from kerrsp.maths.paper import heun_polynomials
from kerrsp.modes import named
from kerrsp.numbers.evidence import midpoint, watching
from kerrsp.numbers.exact import fraction
from kerrsp.numbers.precision import Unresolved, leaves, widen, working
from kerrsp.numbers.printing import printed
from kerrsp.numerics import contraction, derivative, polyroots
from kerrsp.problem.labels import Mode
from kerrsp.quantities import angular, modes
from kerrsp.quantities.catalogue import QUANTITIES, case_of, parse_case

#: Bits of the values that the balls must hold.
FINE = 280
FUNDAMENTAL = Mode(-2, 2, 2, 0)


@pytest.fixture
def draw(request):
    return random.Random(request.node.name)


def number(draw, size):
    """Often real, imaginary or zero, where bounds are at their sharpest."""
    x, y = (size * draw.uniform(-1, 1) for _ in range(2))
    return acb(*draw.choice([(x, y), (x, y), (x, 0), (x, 0), (0, y), (0, 0)]))


def equation(draw):
    """One or two parameters are large, so that each term of a bound gets its turn to matter."""
    sizes = [draw.choice([0.1, 0.1, 1, 40]) for _ in range(5)]
    q, alpha, gamma, delta, epsilon = (number(draw, size) for size in sizes)
    return series.Equation(q * 8, alpha * 8, gamma + 0.3, delta, epsilon)


@contextmanager
def cut_short(draw):
    """Each series ends at a random place where its bound holds, so that its tail shows."""
    eagerness = draw.choice([1, 1, 0.5])
    with mock.patch.multiple(
        series, exhausted=lambda last: draw.random() < eagerness, MOST_RATIO=0.999
    ):
        yield


def holds(check, balls, better, where):
    for ball, x in zip(leaves(balls), leaves(better), strict=True):
        check.that(ball.overlaps(x), f"{ball} does not hold {x}, at {where}")


def holds_its_tail(check, short, full, where):
    beyond = list(enumerate(full.terms.coeffs()))[len(short.terms) :]
    check.that(not sum(abs(t) for _, t in beyond) > short.tail, f"the tail, at {where}")
    check.that(not sum(n * abs(t) for n, t in beyond) > short.slope_tail, f"its slope, at {where}")
    holds(check, short.at(1), full.at(1), where)


@pytest.mark.parametrize("span", [2, 3])
@pytest.mark.parametrize("ratio", [0.1, 0.5, 0.9])
def test_the_lemma_at_its_worst(check, span, ratio):
    """Each term is as large as the hypothesis allows."""
    terms = [acb(1)] * 5
    full = [*terms, *(acb(ratio) ** (1 + k // span) for k in range(600))]
    worst = series.Sum(acb_poly(full), arb(0), arb(0))
    holds_its_tail(check, series._bounded(terms, span, arb(ratio)), worst, ratio)


@pytest.mark.always
def test_series_at_the_origin(check, draw):
    for _ in range(300):
        eq, z = equation(draw), acb(draw.choice([1, -1, 1j]) * draw.uniform(0.02, 0.5))
        with working(120):
            full = series.at_origin(eq, z)
            with cut_short(draw):
                holds_its_tail(check, series.at_origin(eq, z), full, (eq, z))


def test_taylor_series(check, draw):
    for _ in range(200):
        eq, z = equation(draw), number(draw, 3) + acb(0.01, 0.01)
        h = acb(draw.choice([1, -1, 1j]) * draw.uniform(0.01, 0.3) * float(abs(z).min(abs(z - 1))))
        with working(120):
            full = series.about(eq, z, h)
            with cut_short(draw):
                for short, better in zip(series.about(eq, z, h), full, strict=True):
                    holds_its_tail(check, short, better, (eq, z, h))


def test_series_of_the_general_equation(check, draw):
    """a is the nearest singular point, so that its terms in each ratio matter."""
    for _ in range(150):
        u, z = acb(draw.choice([9, -20, 15j])), number(draw, 0.1) + acb(0.3, 0.01)
        eq, turn = replace(equation(draw), inverse_a=u), draw.choice([1, -1, 1j])
        near, h = (
            turn * draw.uniform(0.1, 0.7) / u,
            acb(turn * 0.2 * float(abs(z - 1 / u).min(abs(z)))),
        )
        with working(120):
            full = [series.at_origin(eq, near), *series.about(eq, z, h)]
            with cut_short(draw):
                short = [series.at_origin(eq, near), *series.about(eq, z, h)]
        for x, y in zip(short, full, strict=True):
            holds_its_tail(check, x, y, (eq, near, z, h))


@pytest.mark.parametrize("size", [0.1, 3, 40])
def test_asymptotic_bound_against_the_equation(check, draw, size):
    """The residual and the coefficients that the bound assumes, from the equation itself."""
    for _ in range(40):
        q, alpha, gamma, delta = (number(draw, size) for _ in range(4))
        eq, z, count = (
            series.Equation(q, alpha, gamma, delta, acb(1)),
            acb(-4000),
            draw.choice([4, 60, 900]),
        )
        p = alpha

        def operator(w, dw, ddw, z=z, eq=eq, p=p):
            """The equation for y = (-z)^-p w, over (-z)^-p."""
            slope, curve = dw - p * w / z, ddw - 2 * p * dw / z + p * (p + 1) * w / z**2
            rest = (eq.alpha * z - eq.q) / (z * (z - 1))
            return curve + (eq.gamma / z + eq.delta / (z - 1) + 1) * slope + rest * w

        # Alone, t_(N-1) leaves a residual whose last power is the one that the bound must cover.
        k = count - 1
        last = (p + k) * (p + k + 1 - gamma) / z**2
        errors = series._asymptotic_error(eq, z, [acb(1)] * count + [acb(0)], arb(1))
        if errors:
            a, b = (operator(0, 1, 0) - 1) * z, operator(1, 0, 0) * z**2
            kappa = (abs(a) + abs(b) / (count - 1)) / count
            least = abs(last / (z - 1) * z) / (count * (1 - kappa))
            check.that(not errors[1] < least, f"{errors[1]} is below {least}, at {eq}")
    check.that(series._asymptotic_error(eq, z, [acb(1)] * 9000, arb(1)), "no bound was found")


def test_asymptotic_series(check, draw):
    """Near the limit of where the bound holds, against the solution carried in from far away."""
    bounded = 0
    for _ in range(150):
        q, alpha, gamma, delta = (number(draw, draw.choice([0.1, 2, 8])) for _ in range(4))
        direction = draw.uniform(-2.8, 2.8)
        eq = series.Equation(q, alpha, gamma, delta, midpoint(acb(0, -direction).exp()))
        turn = max(0, abs(direction) - 1.5) * (1 if direction > 0 else -1)
        z = acb(-draw.uniform(1.5, 30))
        with working(90):
            with cut_short(draw):
                short = series.at_infinity(eq, z, turn)
            if short:
                bounded += 1
                holds(check, short, confluent.algebraic(eq, z, direction), (eq, z))
    check.that(bounded > 50, f"only {bounded} series could be bounded")
    growing = series.Equation(acb(1), acb(1), acb(1), acb(1), acb(-1))
    check.that(series.at_infinity(growing, acb(-1e4)) is None, "e^(εz) grows along that ray")


def test_wide_parameters(check, draw):
    """A ball of parameters holds the solution for each of them."""
    for _ in range(10):
        centres = [number(draw, 2) + 0.1 for _ in range(5)]
        inside = series.Equation(*(x + number(draw, 1e-9) for x in centres))
        wide = series.Equation(*(widen(x, arb(1e-9)) for x in centres))
        z, direction = number(draw, 4) + 0.5j, -float(centres[4].arg())
        with working(100):
            holds(check, confluent.regular(wide, z), confluent.regular(inside, z), centres)
            found = [confluent.wronskian(eq, direction) for eq in (wide, inside)]
            holds(check, *found, centres)


def test_wronskian_does_not_depend_on_the_path(check, draw):
    """A large negative Re γ sends it along a spiral."""
    for gamma in (acb(-60, 25), acb(-60, -25), acb(-45, 4), acb(3, 70)):
        eq = series.Equation(
            number(draw, 3), number(draw, 0.1), gamma, 2 - gamma, acb(-0.01, -0.04)
        )
        direction, z = -float(eq.epsilon.arg()), acb(-2)
        with working(FINE):
            (u, du), (v, dv) = confluent.regular(eq, z), confluent.algebraic(eq, z, direction)
            factor = 2**eq.gamma * 3**eq.delta * (eq.epsilon * z).exp()
            found = confluent.wronskian(eq, direction)
            holds(check, found, (u * dv - du * v) * factor, eq)
            check.that(found.rel_accuracy_bits() > FINE / 2, f"the path loses too much: {found}")


def test_a_path_across_the_cut_gives_no_value(check, monkeypatch):
    eq = series.Equation(acb(1), acb(0.5), acb(2), acb(0.3), acb(-1, -1))
    around = [acb(-0.1), acb(0, 1), acb(2, 1), acb(2, -1), acb(-1, -1)]
    monkeypatch.setattr(confluent.paths, "from_origin", lambda eq, direction: around)
    with check.refuses(kerrsp.AccuracyError, "from a cut"), working(64):
        confluent.wronskian(eq, 2.0)


def test_harmonics_with_short_series(check, draw):
    for c in ("0.4-0.1i", "3", "-2+2i", "1e-20"):
        problem = parse_case(f"spheroidal_eigenvalue s=-1 l=2 m=1 c={c}").record().problem
        with working(120):
            value = angular.proved_eigenvalue(problem)
            rough = widen(value, arb(2) ** -100)
            full = harmonics.Harmonic(problem, value)
            for _ in range(4):
                with cut_short(draw):
                    short = harmonics.Harmonic(problem, rough + draw.choice([0, 1e-31]))
                    remainder = harmonics._exponential(problem.c.ball())
                    # Away from an eigenvalue, y is singular at the far pole and converges slowly.
                    wrong = harmonics.Harmonic(problem, value + 1)
                holds(check, remainder(1), problem.c.ball().exp(), c)
                holds(check, *(x.integral(lambda half, u: half) for x in (short, full)), c)
                holds(
                    check,
                    wrong.halves[1](1),
                    harmonics.Harmonic(problem, value + 1).halves[1](1),
                    c,
                )


@pytest.mark.parametrize(("order", "tail"), [(0, "tail"), (1, "slope_tail")])
def test_a_harmonic_keeps_its_tails_at_a_point(check, order, tail):
    """The error of its normalisation could hide a lost tail, so here a tail is far larger."""
    problem = parse_case("spheroidal_eigenvalue s=0 l=1 m=0 c=0.1").record().problem
    with working(200):
        harmonic = harmonics.Harmonic(problem, angular.proved_eigenvalue(problem))
        harmonic.sums[1] = harmonic.sums[1]._replace(**{tail: arb(1e-20)})
        found = harmonic.at(arb(0.5), order)
    check.that(found.real.rad() > 1e-20, f"{found} lacks a tail")


@pytest.mark.parametrize("name", [name for name, x in QUANTITIES.items() if x.can_be_proved])
def test_quantity_at_low_precision(check, draw, name):
    """Its golden cases supply the parameters, and nothing else."""
    entry, tried = QUANTITIES[name], 0
    lines = [str(x) for group in groups(name) if group.golden for x in group.of(name)]
    easy = [x for x in lines if "0.99" not in x and "p=20" not in x]
    written = [x for x in easy if " n=" not in x]
    fundamentals = sorted((x for x in easy if " n=0" in x), key=len)
    chosen = draw.sample(written, min(3, len(written))) + fundamentals[:1]
    for case in map(parse_case, chosen):
        route = entry.route(None)
        with working(FINE), watching() as trail:
            better = route.balls(case.record())
        check.that(not trail.estimated, f"an estimate enters {case}")
        for precision in (draw.randrange(30, 60), draw.randrange(60, 96)):
            with working(precision), suppress(Unresolved):
                holds(check, route.balls(case.record()), better, f"{case}, {precision} bits")
                tried += 1
    check.that(tried, "no precision gave a ball")


def test_polynomials_at_low_precision(check, draw):
    resolved = 0
    for _ in range(25):
        omega = f"{draw.uniform(0.1, 1):.3f}-{draw.uniform(0, 2):.3f}i"
        point = {"s": draw.randint(-2, 2), "m": draw.randint(-3, 3), "a": "0.7", "omega": omega}
        for name in ("heun_eigenvalue", "heun_roots", "canonical_sigma"):
            more = {"p": draw.randint(2, 9)} | ({} if name == "canonical_sigma" else {"k": 1})
            case = case_of(name, point | more)
            balls = case.quantity.route(None).balls
            with working(FINE):
                better = balls(case.record())
            with working(draw.randrange(20, 90)), suppress(Unresolved):
                holds(check, balls(case.record()), better, case)
                resolved += 1
    check.that(resolved > 30, f"only {resolved} of 75 cases gave a ball")


def test_roots_of_a_wide_polynomial(check, draw):
    """Its balls hold the roots of every polynomial inside it, one each."""
    resolved = 0
    for _ in range(60):
        true = [number(draw, 2) + k / 64 for k in range(1, draw.randint(2, 7))]
        width = 10 ** draw.uniform(-12, -2)
        exact = acb_poly.from_roots(true).coeffs()
        wide = [widen(x + number(draw, width), arb(width)) for x in exact[:-1]]
        with working(100), suppress(Unresolved):
            found = polyroots.roots(acb_poly([*wide, 1]))
            counts = [sum(ball.contains(x) for x in true) for ball in found]
            check.that(counts == [1] * len(true), f"{found} do not hold {true}")
            resolved += 1
    check.that(resolved > 30, f"only {resolved} of 60 polynomials had their roots told apart")
    with working(100), check.refuses(Unresolved, "coincide"):
        polyroots.roots(acb_poly.from_roots([1, 1, 2]))


def test_only_a_root_that_must_be_real_is_marked_so(check):
    """The ball of i meets the real axis, and also the ball of its conjugate's neighbour."""
    balls = [acb(arb(0, 0.1), arb(1, 1.2)), acb(arb(0, 0.1), arb(-1, 0.1))]
    with mock.patch.object(polyroots, "_isolate", return_value=balls):
        found = polyroots.eigenvalues([acb(0)] * 2, [acb(0), acb(-1)], real=True)
    holds(check, found, [acb(0, 1), acb(0, -1)], "±i")


def test_overlap_with_a_conjugate_is_no_proof_of_a_pair(check):
    """Each root lies in its own ball, but the balls cannot tell which two are conjugates."""
    places = [(0, 1), (0.8, 1), (0.4, -1), (-0.4, -1)]
    balls = [acb(arb(x, 0.3), arb(y, 0.1)) for x, y in places]
    multiplex = heun_polynomials.Multiplex(
        parse_case("heun_gram s=2 m=0 a=0.6 omega=0.3i p=4").record().problem, 4
    )
    with (
        mock.patch.object(polyroots, "roots", return_value=balls),
        mock.patch.object(multiplex, "coefficients", return_value=[acb(1)] * 5),
        check.refuses(Unresolved, "equal real parts"),
    ):
        multiplex.roots(0)


def test_a_second_root_is_never_overlooked(check, draw):
    """Two roots at every distance near the proof's own step, and a centre that is a little off."""
    proved = 0
    for _ in range(200):
        gap = acb(2) ** -draw.randrange(60, 90) * draw.choice([1, 1j, -1])
        centre = [gap * draw.uniform(-1, 1) / 2 ** draw.randrange(2, 40), acb(1)]

        def function(x, gap=gap):
            return [x[0] * (x[0] - gap) * x[1], x[1] - 1 + x[0]]

        with working(200), suppress(contraction.Unproved, contraction.Refuted):
            root = contraction.isolate(function, lambda _, x=centre: x, most_loss=60)
            proved += 1
            holds(check, root.balls(), [acb(0), acb(1)], gap)
            check.that(not root.is_at([gap, 1 - gap]), f"the root at {gap} was overlooked")
    check.that(proved > 20, f"only {proved} roots were proved")


@pytest.mark.parametrize("shift", [(1, 0), (-1j, 0), (0, 1j), (0.6 + 0.8j, -0.3)], ids=str)
def test_a_centre_just_outside_the_radius_is_not_proved(check, shift):
    a, radius = Fraction(7, 10), arb(2) ** -110
    equations = proofs.mode_equations(FUNDAMENTAL, a, 0.5 - 0.1j)
    with working(200):
        true = [midpoint(x) for x in named.prove(named.ModeAtSpin(FUNDAMENTAL, a))]
        centre = [midpoint(x + acb(step) * radius) for x, step in zip(true, shift, strict=True)]
        newton = contraction.Newton(equations, centre, 48)
        check.that(not newton.proves(radius * 0.9999), "a polydisc without the mode was proved")
        check.that(newton.proves(radius * 1.01), "a polydisc with the mode was not proved")
        check.that(not newton.proves(arb(1)), "a polydisc beyond the bounds was proved")


@pytest.mark.always
def test_a_wrong_solver_is_refuted(check):
    a = Fraction(7, 10)
    with working(200):
        true = named.prove(named.ModeAtSpin(FUNDAMENTAL, a))
        for error in (1e-40, 1e-5):
            with check.refuses(contraction.Refuted, "wrong"):
                wrong = [true[0] + error, true[1]]
                proofs.quasinormal_mode(FUNDAMENTAL, a, 0.5 - 0.1j, lambda _, x=wrong: x)


def test_a_spin_just_beside_the_critical_one_is_not_proved(check):
    mode = Mode(-2, 2, 2, 5)
    with working(modes.LEAST_SPIN_BITS):
        (spin,) = modes._spins_at_threshold(
            parse_case("critical_spin s=-2 l=2 m=2 n=5").record(), 70
        )
        width = Fraction(1, 2**200)
        with check.refuses(Unresolved, "does not cross"):
            modes._prove_crossing(mode, fraction(spin.real) + width * Fraction(101, 100), width)


def test_a_critical_spin_has_the_width_that_was_proved(check):
    """The solver's centre is moved nearly to the end of the interval."""
    record = parse_case("critical_spin s=-2 l=2 m=2 n=5").record()
    (better,) = modes._spins_at_threshold(record, 90)
    aside = [midpoint(better) + arb(2) ** -modes.LEAST_SPIN_BITS * 0.9]
    with mock.patch.object(modes, "_spins_at_threshold", return_value=aside), working(60):
        (found,) = modes._proved_spins(record)
    holds(check, found, better, "n = 5")


def test_text_outside_the_contract_is_refused(check):
    for balls in (acb(arb(1, 1e-9)), [acb(1), acb(arb(0, 1e-9))], acb(arb(0, 1e-99)), acb("nan")):
        with check.refuses(kerrsp.AccuracyError, "cannot be printed"):
            printed(balls, 10)


@pytest.mark.parametrize("nines", [8, 12, 16, 17])
def test_huge_exponents(check, nines):
    """W is about 10^(0.87 × 10^nines)."""
    point = {"s": -2, "m": 2, "a": "0.7", "omega": "0.5-0.7i", "xi": "0." + "9" * nines}
    rough, fine = (kerrsp.weight(**point, digits=digits) for digits in (16, 40))
    check.that(16 <= check.measure(rough, fine) < 19, f"{rough} is not {fine}")
    for more in (18, 19, 200):
        with check.refuses(kerrsp.AccuracyError, "exponent"):
            kerrsp.weight(**point | {"xi": "0." + "9" * more}, digits=16)


def test_an_entry_carries_its_own_bound(check):
    small = kerrsp.RadialOperator(s=-1, m=0, a="0.6", omega="1e-30i", digits=10).constants()["C1"]
    check.agree(small, -4.5e-30, digits=10)
    gram = kerrsp.heun_gram(s=-2, m=2, a=0.7, omega="0.5-0.1i", p=2, digits=20)
    check.that(gram[0, 1].digits == 0 < gram[0, 1].error < 1e-20, f"{gram[0, 1]!r}")
    check.that(gram[0].digits == gram[0, 0].digits == 20, f"{gram[0]!r}")


@pytest.mark.parametrize(
    "words",
    [
        pytest.param("m=-2 n=0 a=0.99999", marks=pytest.mark.regime("near-extremal")),
        pytest.param("m=2 n=8 branch=0 a=0.0035", marks=pytest.mark.regime("high overtone")),
        pytest.param("m=0 a=0.5 near=0.05104369-2.58235555i", marks=pytest.mark.regime("m = 0")),
    ],
)
def test_hard_modes_are_proved(check, words):
    value = parse_case(f"omega s=-2 l=2 {words}").evaluate(20, prove=True)
    check.that(value.evidence == "enclosed", f"{value!r}")


def test_mirror_mode_from_a_guess(check):
    label = {"s": -2, "l": 2, "a": "0.7"}
    for name, sign in (("omega", -1), ("separation", 1)):
        mirror = check.value(name, **label, m=-2, near="-0.53-0.08i")
        check.agree(mirror, sign * check.value(name, **label, m=2, n=0).conjugate())
    with check.refuses(kerrsp.TrackingError, "no mode"):
        kerrsp.omega(**label, m=2, near="0.9-0.1i")


def test_patches_with_short_series(check, draw):
    for _ in range(25):
        eq, start = equation(draw), acb(-draw.uniform(0.5, 3))
        end = next(paths.nodes(eq, start, 2 * start))
        with working(FINE):
            z, state = midpoint(start + (end - start) * draw.choice([0.01, 0.99])), (acb(1), acb(2))
            with cut_short(draw):
                patch = dense.Patch(eq, state, start, end)
            check.that(patch.holds(z) and not patch.holds(2 * end - z), "it holds the wrong points")
            holds(check, patch.at(z), confluent.carry(eq, state, [start, z]), (eq, z))


def test_a_patch_keeps_the_tails_of_its_series(check):
    """The errors of its two coefficients could hide a lost tail, so here they have none."""
    eq, start, end = series.Equation(*map(acb, (1, 2, 3, 4, 5))), acb(-1), acb(-1.25)
    u, v = series.about(eq, acb(-1.125), acb(-0.125))
    tails = [x._replace(tail=arb(1e-20), slope_tail=arb(1e-20)) for x in (u, v)]
    with (
        mock.patch.object(series, "about", lambda *_: tails),
        mock.patch.object(series, "widen", lambda x, error: x),
    ):
        state = dense.Patch(eq, (acb(1), acb(0)), start, end).at(acb(-1.1))
    check.that(all(x.rad() > 1e-21 for x in state), f"{state} lacks a tail")


def test_derivative_beside_a_pole(check):
    """The nearer the pole, the nearer the error of the difference comes to its bound."""
    with working(240):
        for reach in (1.5, 4):
            pole = acb(reach) * 2 ** -(derivative.DISC_BITS + 10)

            # At twice the precision, rounding hides nothing of that error.
            def function(x, pole=pole):
                with working(2 * ctx.prec):
                    return 1 / (x - pole)

            holds(check, derivative.at_zero(function), -1 / pole**2, reach)
