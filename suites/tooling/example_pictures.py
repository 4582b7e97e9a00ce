"""Redraw the pictures of the worked examples, by running the commands that each page shows."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from kerrsp.report import maps, model, plots

PAGES = Path(__file__).parents[2] / "docs" / "examples"
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

if __name__ == "__main__":
    for page in sorted(PAGES.glob(f"{sys.argv[1] if sys.argv[1:] else '*'}.md")):
        text, picture = page.read_text(encoding="utf-8"), f"{page.stem}.png"
        with tempfile.TemporaryDirectory() as scratch:
            for name, body in re.findall(r"^```python file=(\S+)\n(.*?)^```", text, re.M | re.S):
                Path(scratch, name).write_text(body, encoding="utf-8")
            for command in re.findall(r"^\$ (.*)", text, re.M):  # an audit among them may fail
                subprocess.run(
                    ["bash", "-c", command], cwd=scratch, env=os.environ | {"PATH": PATH}
                )
            if page.stem == "search":  # its picture is the report's own map
                ((_, figure),) = maps.figures([model.load(Path(scratch, "report/report.json"))])
                plots.save(figure, Path(scratch, picture))
            for drawn in Path(scratch).glob(f"{page.stem}*.png"):
                shutil.copy(drawn, PAGES)
