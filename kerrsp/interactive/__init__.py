"""Audits and studies from Python: `kerrsp.check` and `kerrsp.study`."""
