"""The catalogue of quantities, with a file for each family."""

import sys

# Pickles of 0.4.0 and earlier look for some public functions in modules of these names.
sys.modules[f"{__name__}.cousins"] = sys.modules["kerrsp"]
sys.modules[f"{__name__}.general"] = sys.modules["kerrsp"]
