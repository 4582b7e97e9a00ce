"""The paper's seven figures, drawn from the reference."""

import io
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from ...runs import files, outputs
from . import paths, polynomials

FIGURES = {
    "1-spirals": paths.spirals,
    "2-horizon": paths.horizon,
    "3-moments": polynomials.moments,
    "4-polynomials": polynomials.shapes,
    "5-roots": polynomials.roots,
    "6-gram": polynomials.gram,
    "7-norms-eigenvalues": polynomials.norms_and_eigenvalues,
}
#: The colours in the palette of a PNG.
PALETTE_SIZE = 192


def _png(figure: Figure) -> bytes:
    """Encode a figure as a PNG with a palette, which makes the file about three times smaller."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=100)
    paletted = Image.open(full).convert("RGB").quantize(PALETTE_SIZE, dither=Image.Dither.NONE)
    about = PngInfo()
    about.add_text("Software", "kerrsp")
    small = io.BytesIO()
    paletted.save(small, "PNG", optimize=True, pnginfo=about)
    return small.getvalue()


def _save(figure: Figure, path: Path, suffix: str) -> None:
    """Write a figure whole or not at all, as "png" or "pdf"."""
    with files.atomic(path, binary=True) as stream:
        if suffix == "png":
            stream.write(_png(figure))
        else:
            figure.savefig(stream, format=suffix, dpi=200, metadata={"Creator": "kerrsp"})


def draw(folder: Path, formats: Sequence[str]) -> Iterator[Path]:
    """Write each figure in each format, "png" or "pdf", and yield each file's path."""
    for name, suffix in product(FIGURES, formats):
        outputs.check_file(folder / f"figure-{name}.{suffix}", "picture")
    style: Any = {"font.size": 10, "axes.titlesize": 10, "figure.constrained_layout.use": True}
    for name, make in FIGURES.items():
        with rc_context(style):
            figure = make()
            for suffix in formats:
                path = folder / f"figure-{name}.{suffix}"
                _save(figure, path, suffix)
                yield path
