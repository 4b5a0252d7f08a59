"""Finding the highest maximum: one local search, and as many more as there is reason to doubt it.

`tests/estimation/test_mechanisms.py` has, for each mechanism, an input on which it alone finds the maximum.
"""

from archcli.estimation.search.convergence import Convergence
from archcli.estimation.search.strategy import CLEAR_ARCH, Search

__all__ = ["CLEAR_ARCH", "Convergence", "Search"]
