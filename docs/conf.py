"""The manual as a site. It is built from the top folder, so that pages link as on disk."""

import inspect
import re
import shutil
import textwrap
from pathlib import Path

import kerrsp

project, release = "kerrsp", kerrsp.__version__
project_copyright = "the kerrsp developers"
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # a prime is no quotation mark
include_patterns = ["README.md", "CHANGELOG.md", "CONTRIBUTING.md", "docs/**.md", "reports/**.md"]
root_doc = "README"
html_theme, html_title = "furo", f"kerrsp {release}"
#: The sidebar, in order.
CONTENTS = {
    "Guides": "docs/tutorial docs/audit docs/tables docs/search docs/converge docs/notebooks "
    "docs/tabulate docs/ringdown docs/snapshots docs/labels",
    "Worked examples": "docs/examples/ringdown docs/examples/polynomials docs/examples/overtones "
    "docs/examples/leaver docs/examples/search "
    "docs/examples/superradiance docs/examples/clouds docs/examples/fluxes",
    "Reference": "docs/glossary docs/quantities docs/python docs/api docs/conventions docs/waves "
    "docs/orbits docs/cousins docs/adapters docs/grids docs/formats docs/benchmarks",
    "Theory": "docs/mathematics docs/equations docs/methods docs/proofs docs/validation",
    "Project": "reports/README CHANGELOG CONTRIBUTING",
}
#: The reports, which hang below their own first page.
REPORTS = "ledger labels atlas/* benchmarks gram/summary sensitivity mutations"


def toctree(pages, caption=""):
    options = [":hidden:", ":glob:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *pages.split(), "```", ""])


def as_text(text):
    """Prose in which only backticks are markup, as in a docstring."""
    parts = re.split(r"(`[^`]*`)", " ".join(text.split()))
    return "".join(x if x[:1] == "`" else re.sub(r"([*_<>\[\]$\\])", r"\\\1", x) for x in parts)


def as_markdown(paragraph):
    """One paragraph of a docstring: an example, a titled list, or prose."""
    title, _, body = paragraph.partition(":\n")
    if paragraph.startswith(">>>"):
        return f"```pycon\n{paragraph}\n```"
    if title not in ("Args", "Returns", "Reference"):
        return as_text(paragraph)
    if title != "Args":
        return f"**{title}.** {as_text(body)}"
    items = (item.partition(":") for item in re.split(r"\n(?=\S)", textwrap.dedent(body)))
    return "\n".join(f"- `{name}`: {as_text(text)}" for name, _, text in items)


def entry(name, thing, depth=2):
    """The section for a function, or for a class with its public methods."""
    lines = [f"{'#' * depth} `{name}`"]
    if inspect.isfunction(thing):
        own = [x for x in inspect.signature(thing).parameters.values() if x.name != "self"]
        plain = inspect.Signature([x.replace(annotation=x.empty) for x in own])
        call = textwrap.fill(f"{name}{plain}", 76, subsequent_indent="    ")
        lines.append(f"```python\n{call}\n```")
    lines += map(as_markdown, filter(None, (inspect.getdoc(thing) or "").split("\n\n")))
    members = vars(thing).items() if inspect.isclass(thing) else ()
    for key, member in members:
        if key[0] != "_" and (inspect.isfunction(member) or isinstance(member, property)):
            lines.append(entry(f"{name}.{key}", member, depth + 1))
    return "\n\n".join(lines)


def completed(app, page, source):
    """Add what only the site needs, so that each file stays plain Markdown."""
    source[0] = re.sub(r"^(```\w+) (?:file|add)=\S+$", r"\1", source[0], flags=re.MULTILINE)
    if page == root_doc:
        source[0] += "".join(toctree(pages, caption) for caption, pages in CONTENTS.items())
    elif page == "reports/README":
        source[0] += toctree(REPORTS)
    elif page == "reports/gram/summary":  # a summary is written to go inside another page
        source[0] = f"# The Gram matrix study\n\n{source[0]}"
    elif page == "docs/api":
        names = sorted(kerrsp.__all__, key=lambda name: (name[0].isupper(), name))
        source[0] += "".join(f"\n{entry(name, getattr(kerrsp, name))}\n" for name in names)


def add_index(app, error):
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", completed)
    app.connect("build-finished", add_index)
