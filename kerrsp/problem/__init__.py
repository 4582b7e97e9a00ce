"""What the two routes may share: exact parameters, labels and exceptional cases."""
