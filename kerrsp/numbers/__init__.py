"""Exact inputs, numerals, working precision, and the values that kerrsp returns."""
