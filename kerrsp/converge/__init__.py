"""Precision-convergence studies: right digits against working precision and truncation."""
