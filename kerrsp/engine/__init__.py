"""What every family of quantities is built from. Nothing here knows a quantity by name."""
