"""The pytest plugin: a test for each audit case. It loads nothing unless an adapter is named."""

import re

import pytest

#: The "node id" by which pytest names an audit or one of its cases: kerrsp::ADAPTER, or
#: kerrsp::ADAPTER::CASE. From another folder, pytest prints it with a prefix such as "../".
NODE = re.compile(r"(?:\.\.?/)*kerrsp::(?P<adapter>.+?)(?:::(?P<case>\w+(?:\[.*\])?))?")
#: The settings that name a file or folder for each adapter.
PER_ADAPTER = {
    "adapter": "audit this adapter with kerrsp: a file, module:object or built-in name; repeatable",
    "baseline": "fail only on lost digits or new failures against this baseline; one per adapter",
    "save_baseline": "save this run as the baseline; one per adapter",
    "out": "write the reports to this folder; one per adapter",
}
#: The other settings, each with its help: those that take several values, one value, or none.
REPEATABLE = {
    "parameters": "name=value words that choose or define cases; repeatable",
    "quantity": "only this quantity; repeatable",
    "case": "only this case, as 'tricomi_u a=1 b=2 z=3'; repeatable",
    "covers": "add this kind of case; repeatable",
    "convention": "declare this convention; repeatable",
    "allow": "accept values that are not judged for this reason; repeatable",
}
SINGLE = {
    "require": "right digits that each case needs",
    "absolute": "also pass a value whose error is at most this",
    "scale": "the code's values are this many times ours",
    "inputs": "whether inputs that may have been rounded are exact, or rounded",
    "known": "TOML file of known failures",
    "slack": "digits that a case may lose against the baseline",
    "timeout": "seconds allowed for each case",
    "search": "draw this many cases from the code's domain, as one test",
    "seed": "the seed of that search",
}
SWITCHES = {"strict": "also fail the cases that the code declines"}
SETTINGS = (*PER_ADAPTER, *REPEATABLE, *SINGLE, *SWITCHES)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Register each setting as an option, --kerrsp-NAME, and as an ini key, kerrsp_NAME."""
    group = parser.getgroup("kerrsp")
    for name, text in (PER_ADAPTER | REPEATABLE).items():
        group.addoption(f"--kerrsp-{name.replace('_', '-')}", action="append", help=text)
        parser.addini(f"kerrsp_{name}", text, "linelist")
    for name, text in SINGLE.items():
        group.addoption(f"--kerrsp-{name}", help=text)
        parser.addini(f"kerrsp_{name}", text)
    for name, text in SWITCHES.items():
        group.addoption(f"--kerrsp-{name}", action="store_true", help=text)
        parser.addini(f"kerrsp_{name}", text, "bool")


def pytest_configure(config: pytest.Config) -> None:
    """Load the audit plugin only if an option, an ini key or a node id asks for an audit."""
    nodes = [node for word in config.args if (node := NODE.fullmatch(word))]
    options = {name: config.getoption(f"kerrsp_{name}") for name in SETTINGS}
    in_ini = {name: config.getini(f"kerrsp_{name}") for name in SETTINGS}
    if nodes or any(options.values()) or any(in_ini.values()):
        from .audit.testing import Plugin

        # pytest would take our node ids for paths, so remove them and hand them to the plugin.
        config.args[:] = [word for word in config.args if not NODE.fullmatch(word)]
        named = [(node["adapter"], node["case"]) for node in nodes]
        config.pluginmanager.register(Plugin(config, named, options, in_ini))
