"""Counts of the modes in a rectangle of the ω plane, and certificates of whole curves."""
