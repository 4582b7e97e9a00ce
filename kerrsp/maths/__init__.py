"""The reference implementation: a folder for each subject, with no I/O and no peer code.

Functions here compute at Arb's working precision, which `numbers.precision` sets and raises.
"""
