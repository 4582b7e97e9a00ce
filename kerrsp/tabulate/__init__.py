"""`kerrsp table`: any quantities over any grid, as a file that an audit can read."""
