"""Calls to other codes, through adapters."""
