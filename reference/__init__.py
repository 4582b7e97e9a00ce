"""Golden values, a JSON Lines file for each quantity. `kerrsp golden update` writes them."""
