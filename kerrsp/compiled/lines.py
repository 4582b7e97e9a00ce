"""Dense lines of points, by interpolation from a few nodes that are computed directly.

A line is the rows that differ only in one real parameter, x. A piece of it is interpolated if its
polynomial's last terms are small, and is otherwise halved. What no piece serves is computed.
"""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import numpy as np

from .jit import kernel
from .points import Columns, Cut, chosen, groups
from .wide import load, size, store
from .wides import Array, Wides

Function = Callable[..., Wides]
Decorator = Callable[[Function], Function]
#: The nodes of a piece, before the cut's stretch.
NODES = 28
#: A piece needs this many points for each node, since it may fail and be halved.
POINTS_PER_NODE = 2.5
#: The nodes get this many more places, as the polynomial amplifies their errors.
NODE_PLACES = 2
#: The error is judged from this many last terms, of which every other may vanish by symmetry.
LAST_TERMS = 3


@cache
def _shares(count: int) -> Array:
    """List Chebyshev's extrema in [0, 1], each far from those before it (in Leja's order).

    In that order Newton's form of a polynomial is stable, and its terms fall as Chebyshev's do.
    """
    waiting = list(np.sin(np.linspace(0, np.pi / 2, count)) ** 2)
    ordered = [waiting.pop()]
    while waiting:
        distances = abs(np.subtract.outer(waiting, ordered)).prod(axis=1)
        ordered.append(waiting.pop(int(distances.argmax())))
    return np.array(ordered)


@kernel
def _newton(nodes: Array, values: Array, points: Array, tolerance: float, out: Array) -> None:
    """Interpolate at each point where the last terms are below `tolerance` of the result.

    The nodes and the points lie in [0, 1]. `values` are overwritten by divided differences.
    """
    count = len(nodes)
    rounding = values[:, 2].real.max()  # the worst node's spreads over the piece
    for order in range(1, count):
        for k in range(count - 1, order - 1, -1):
            gap = load(nodes, k) - load(nodes, k - order)
            store(values, k, (load(values, k) - load(values, k - 1)) / gap, 0.0)
    error = 0.0
    for k in range(count - LAST_TERMS, count):
        error += size(load(values, k)) * 0.25**k * count  # a product of k factors is about 4^-k
    if not error < tolerance * size(load(values, 0)) * 1e6:  # no point is a millionfold larger
        return
    for row in range(len(points)):
        x = load(points, row)
        total = load(values, count - 1)
        for k in range(count - 2, -1, -1):
            total = total * (x - load(nodes, k)) + load(values, k)
        if error + rounding < tolerance * size(total):
            store(out, row, total, rounding)


def _abscissa(name: str, parameter: Wides) -> Wides:
    """Map a parameter to the variable of interpolation.

    For the spin that is tan(arcsin(a)/2), in which √(1 - a²) has no branch point.
    """
    if name != "a":
        return parameter
    return parameter / (1 + ((1 - parameter) * (1 + parameter)).sqrt())


def _parameter(name: str, abscissa: Wides) -> Wides:
    """Undo `_abscissa`."""
    return 2 * abscissa / (1 + abscissa * abscissa) if name == "a" else abscissa


def _pieces(
    function: Function, cut: Cut, x: Columns, name: str, pieces: list[Array]
) -> list[Wides]:
    """Interpolate each piece, whose rows are in rising order. Give NaN where that falls short."""
    shares = _shares(round(NODES * cut.stretch))
    starts = _abscissa(name, x[name][[rows[0] for rows in pieces]])
    widths = _abscissa(name, x[name][[rows[-1] for rows in pieces]]) - starts
    owners = np.repeat(np.arange(len(pieces)), len(shares))
    at_nodes = chosen(x, np.array([rows[0] for rows in pieces])[owners])
    nodes = starts[owners] + widths[owners] * np.tile(shares, len(pieces))
    at_nodes[name] = _parameter(name, nodes)
    values = function(cut._replace(places=cut.places + NODE_PLACES), **at_nodes)
    results = []
    for k, rows in enumerate(pieces):
        points = (_abscissa(name, x[name][rows]) - starts[[k]]) / widths[[k]]
        out = Wides.unknown(len(rows))
        own_values = values[owners == k]
        _newton(Wides.of(shares).parts, own_values.parts, points.parts, 10**-cut.places, out.parts)
        results.append(out)
    return results


def _lines(x: Columns, name: str, rows: Array, fewest: float) -> list[Array]:
    """Find the long lines along `name` among some rows. Leave out 0, and cut each line there.

    At 0 a parameter is singular, or the value is exact.
    """
    along = x[name].hi[rows]
    rows = rows[(along.imag == 0) & (along.real != 0)]
    if len(rows) < fewest:
        return []
    rows = rows[np.argsort(x[name].hi[rows].real, kind="stable")]
    others = [column[rows] for other, column in x.items() if other != name]
    side = np.sign(x[name].hi[rows].real)
    return [rows[line] for line in groups(side, *others) if len(line) >= fewest]


def smooth(*names: str, where: Callable[[Columns], Any] = lambda x: True) -> Decorator:
    """Let a function be interpolated along each of some parameters, in which it is analytic.

    `where` marks the rows that may be.
    """

    def decorate(function: Function) -> Function:
        @wraps(function)
        def interpolated(cut: Cut, **x: Any) -> Wides:
            out = Wides.unknown(len(next(iter(x.values()))))
            fewest = POINTS_PER_NODE * NODES * cut.stretch
            for name in filter(x.__contains__, names):
                pieces = _lines(x, name, np.flatnonzero(np.isnan(out.hi) & where(x)), fewest)
                while pieces := [rows for rows in pieces if np.ptp(x[name].hi[rows].real)]:
                    halves = []
                    results = _pieces(function, cut, x, name, pieces)
                    for rows, values in zip(pieces, results, strict=True):
                        out[rows] = values
                        halves += np.array_split(rows[np.isnan(values.hi)], 2)
                    pieces = [rows for rows in halves if len(rows) >= fewest]
            rest = np.flatnonzero(np.isnan(out.hi))
            if rest.size:
                out[rest] = function(cut, **chosen(x, rest))
            return out

        return interpolated

    return decorate
