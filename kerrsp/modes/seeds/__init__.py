"""Starting values of low precision, found by following curves. Both routes are handed them."""
