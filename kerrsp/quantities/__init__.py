"""The catalogue: a file for each family of quantities, and the machinery that runs them."""
