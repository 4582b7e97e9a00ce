"""Solving for a named mode: alone (`named`), interpolated (`curve`) or certified (`chain`)."""
