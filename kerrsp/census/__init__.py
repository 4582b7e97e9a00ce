"""Every mode in a rectangle of the ω plane: `kerrsp modes`, and `kerrsp.find_modes`."""
