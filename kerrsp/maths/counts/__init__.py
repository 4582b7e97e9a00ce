"""Proved counts of the modes in a rectangle, and proved pieces of a mode's curve."""
