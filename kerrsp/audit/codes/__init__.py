"""Calling other codes."""
