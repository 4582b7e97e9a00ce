"""`kerrsp certify`: the proof of a whole curve from a = 0, and so of its label."""
