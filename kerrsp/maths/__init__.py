"""The reference implementation: one module per idea, with no I/O and no peer code.

Equation numbers are those of L. T. London, arXiv:2312.17678. Functions here compute at Arb's
current working precision; `precision` holds the loops that raise it. This package is internal.
"""
