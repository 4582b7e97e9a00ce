"""Auditing other codes and their tables against the reference."""
