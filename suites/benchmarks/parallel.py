"""The runner: speed with two workers, memory as cases grow, and a long table."""

import json
import tempfile
from pathlib import Path

from timing import python, verdict

from kerrsp.report.text import duration, markdown_table

#: Runs a command, then prints its time and the peak memory of its largest process.
SCRIPT = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
command = [sys.executable, "-m", "kerrsp", *sys.argv[1:]]
assert subprocess.run(command, stdout=subprocess.DEVNULL).returncode < 2
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
peak /= 2**20 if sys.platform == "darwin" else 1024
print(json.dumps([time.perf_counter() - start, peak]))
"""


def command(line, file=""):
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(python("-c", SCRIPT, *line.split(), "--out", str(Path(folder, file))))


def run():
    """Print the table; return whether every target was met."""
    modes = "converge omega s=-2 l=2,3 m=2 n=0..3 a=0.02..0.9:0.02 --precision 16..128:x2 --workers"
    pairs = [[command(f"{modes} {workers}")[0] for workers in (1, 2)] for _ in range(3)]
    pairs.sort(key=lambda pair: pair[0] / pair[1])
    one, two = pairs[1]
    ratios = ", ".join(f"{slow / fast:.2f}" for slow, fast in pairs)
    few, many = (
        command(f"converge tricomi_u a=1.5 b=0.25 z=1..{n} --precision 16,32")[1]
        for n in (1000, 10_000)
    )
    with tempfile.TemporaryDirectory() as folder:
        path, words = Path(folder) / "table.csv", "s=-2 l=2 m=2 n=0 a=0..0.9999:0.0001 --digits 10"
        python("-m", "kerrsp", "table", "omega", "separation", *words.split(), "--out", str(path))
        seconds = command(f"audit {path}")[0]
        lines = path.read_text().splitlines()
        head = next(k for k, line in enumerate(lines) if line[0] != "#")
        path.write_text(text := "\n".join([lines[head], *lines[head + 1 :: 10], lines[-1]]))
        right = command(f"audit {path}")[0]
        path.write_text(text.replace("separation", "lambda"))
        wrong = command(f"audit {path}")[0]
    results = [
        (
            "360 studies of modes, 1 → 2 workers",
            f"{duration(one)} → {duration(two)}, the median of ratios {ratios}",
            "1.7",
            verdict(one / two / 1.7),
        ),
        (
            "peak memory, 1,000 → 10,000 cases",
            f"{few:.0f} MB → {many:.0f} MB, ratio {many / few:.2f}",
            "1 within 5%",
            verdict(1 if many / few <= 1.05 else 0),
        ),
        (
            "audit of 10,000 rows of ω and A at 10 digits",
            duration(seconds),
            "30 s",
            verdict(30 / seconds),
        ),
        (
            "audit of 1,001 such rows with every A wrong, against the right table",
            f"{duration(wrong)} against {duration(right)}, ratio {wrong / right:.2f}",
            "at most 3",
            verdict(3 * right / wrong),
        ),
    ]
    rows = [[work, found, f"{target}, {word}"] for work, found, target, (word, _) in results]
    print(markdown_table([["work", "measured", "target"], *rows]), end="\n\n", flush=True)
    return all(met for *_, (_, met) in results)
