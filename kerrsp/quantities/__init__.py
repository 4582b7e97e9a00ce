"""A file for each family of quantities, what the families share, and the catalogue of them."""
