"""Adapters for packages on PyPI. Each is an ordinary adapter, named after its package."""

NAMES = ("qnm", "spheroidal", "pybhpt", "pykerr", "mpmath", "scipy")
