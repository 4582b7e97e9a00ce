"""How time and memory grow from the usual size to ten times that."""

import json

from timing import python

from kerrsp.report.text import duration, markdown_table

MODE, POINT = "s=-2 l=2 m=2 n=0", "s=2 m=2 a=0.7 omega=0.5326-0.0808i"
#: What is varied, the rest of the case, and the two sizes.
STUDIES = [
    ("digits", f"omega {MODE} a=0.7", 64, 640),
    ("digits", f"heun_gram {POINT} p=20", 64, 640),
    ("digits", f"moment {POINT} p=20", 64, 640),
    ("digits", "radial_up s=-2 l=2 m=2 a=0.7 omega=0.5 r=10", 64, 640),
    ("p", f"heun_eigenvalue {POINT} k=0", 20, 200),
    ("p", f"heun_gram {POINT}", 20, 200),
    ("p", f"canonical_sigma {POINT}", 20, 200),
    ("n", "omega s=-2 l=2 m=2 a=0.7", 5, 50),
    ("a", f"omega {MODE}", "0.9999", "0.99999"),
]
SCRIPT = """
import json, resource, sys, time, numpy
from kerrsp.quantities.catalogue import parse_case
case, start = parse_case(sys.argv[1]), time.perf_counter()
value = case.evaluate(sys.argv[2])
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
if sys.platform == "linux":  # where that figure is inherited from the parent
    peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
print(json.dumps([seconds, peak, value.digits]))
"""


def measure(varied, case, size):
    """Seconds, peak megabytes and digits, in a fresh process."""
    line, digits = (case, size) if varied == "digits" else (f"{case} {varied}={size}", 64)
    return json.loads(python("-c", SCRIPT, line, str(digits)))


def run():
    """Print the table."""
    rows = [["quantity", "varied", "digits", "time", "time ratio", "peak memory (MB)"]]
    for varied, case, *sizes in STUDIES:
        small, large = (measure(varied, case, size) for size in sizes)
        rows.append(
            [
                case.split()[0],
                f"{varied} {sizes[0]} → {sizes[1]}",
                " → ".join(dict.fromkeys(str(x[2]) for x in (small, large))),
                f"{duration(small[0])} → {duration(large[0])}",
                f"{large[0] / small[0]:.0f}",
                f"{small[1]:.0f} → {large[1]:.0f}",
            ]
        )
    print(markdown_table(rows), end="\n\n", flush=True)
    return True
