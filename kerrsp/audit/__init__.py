"""Audits of other codes and their tables against the reference."""
