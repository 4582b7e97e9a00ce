"""The reference at 64 digits against its peers."""

import atexit
import json
import pickle
import shutil
import tempfile
from fractions import Fraction
from pathlib import Path

import baselines
import mpmath as mp
from flint import acb
from timing import digits, python, timed, verdict

import kerrsp
from kerrsp.maths.paper import modes
from kerrsp.problem import labels
from kerrsp.report.text import duration, markdown_table
from kerrsp.validation.paper import number

MODE = {"s": -2, "l": 2, "m": 2, "n": 0, "a": "0.7"}
#: No golden file holds this mode.
FRESH = {"s": -2, "l": 3, "m": 2, "n": 1, "a": "0.63"}


def point(s):
    return {"s": s, "m": 2, "a": "0.7", "omega": str(kerrsp.omega(**MODE))}


def in_mpmath(function, *arguments, dps=64):
    def call():
        with mp.workdps(dps):
            return function(*arguments)

    return call


def gram():
    where = point(2)
    return lambda: kerrsp.heun_gram(**where, p=20), in_mpmath(baselines.gram, where, 20), mp.eye(21)


def whole_process(script=None):
    words = [f"{name}={value}" for name, value in FRESH.items()]
    script = (
        script
        or "import qnm; print(qnm.modes_cache(s={s}, l={l}, m={m}, n={n})(a={a})[0])".format(
            **FRESH
        )
    )

    def ours():
        value = json.loads(python("-m", "kerrsp", "eval", "omega", *words, "--json"))["value"]
        with mp.workdps(80):
            return mp.mpc(value["re"], value["im"])

    return (
        ours,
        lambda: complex(python("-c", script)),
        kerrsp.omega(**FRESH, digits=90, method="leaver"),
    )


def cached_process():
    """As after `qnm.download_data`: the sequence is read from a pickle, here our own."""
    from qnm.spinsequence import KerrSpinSeq

    sequence = KerrSpinSeq(**{name: FRESH[name] for name in "slmn"})
    sequence.do_find_sequence()
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    (path := Path(folder, "sequence")).write_bytes(pickle.dumps(sequence))
    load = f"pickle.load(open({str(path)!r}, 'rb'))"
    return whole_process(f"import pickle, qnm; print({load}(a={FRESH['a']})[0])")


def refinement():
    right = kerrsp.omega(**MODE, digits=90, method="leaver")
    omega, value = (complex(f(**MODE, digits=10)) for f in (kerrsp.omega, kerrsp.separation))
    label = labels.Mode(-2, 2, 2, 0)

    def plain(depth):
        return in_mpmath(baselines.leaver, MODE, number(omega), number(value), depth, dps=68)

    depth = next(d for d in range(1800, 4000, 100) if float(digits(plain(d)(), right)) >= 64)

    def ours():
        return mp.mp.make_mpc(
            modes.CanonicalCondition(label, Fraction(7, 10), acb(value))
            .refine(acb(omega), 64)[0]
            ._mpc_
        )

    return ours, plain(depth), right, f" at depth {depth}"


def moments():
    where = point(-2)
    right = in_mpmath(baselines.moments, where, 200, dps=100)()
    return (
        lambda: kerrsp.RadialOperator(**where).moments(200),
        in_mpmath(baselines.moments, where, 200),
        right,
    )


def contour():
    where = point(-2)
    right = kerrsp.moment(**where, p=3, digits=90)
    return (
        lambda: kerrsp.moment(**where, p=3, method="contour"),
        in_mpmath(baselines.contour, where, 3),
        right,
    )


CONTESTS = [
    (gram, "Gram matrix, p = 20", "the paper's recipe in mpmath", 100),
    (whole_process, "kerrsp eval omega, proved, whole process", "a fresh process with qnm", 4),
    (cached_process, "that command again", "a fresh process with qnm's sequence saved", 0),
    (refinement, "a mode from 10 to 64 digits", "Leaver's plain fraction in mpmath", 15),
    (moments, "200 moments", "mpmath's hyperu for each", 50),
    (contour, "a moment by the contour", "mpmath's quad on the same contour", 10),
]
START_UP = {"kerrsp --help": ("-m", "kerrsp", "--help"), "import kerrsp": ("-c", "import kerrsp")}


def run():
    """Print the table; return whether every target was met."""
    rows, met = [["work", "time", "digits", "against", "time", "digits", "ratio", "target"]], True
    for contest, work, peer, target in CONTESTS:
        ours, theirs, right, *detail = contest()
        (mine, value), (other, rival) = timed(ours, theirs)
        reached = digits(value, right)
        share = other / mine / target if target else 1
        word, good = verdict(share if reached == "all" or float(reached) >= 64 else 0)
        met &= good
        figures = [duration(other), digits(rival, right), f"{other / mine:.1f}"]
        rows.append(
            [
                work,
                duration(mine),
                reached,
                peer + "".join(detail),
                *figures,
                f"{target}, {word}" if target else "–",
            ]
        )
    for work, arguments in START_UP.items():
        [(seconds, _)] = timed(lambda words=arguments: python(*words))
        word, good = verdict(0.3 / seconds)
        met &= good
        rows.append([work, duration(seconds), *"–––––", f"0.3 s, {word}"])
    print(markdown_table(rows), end="\n\n", flush=True)
    return met
