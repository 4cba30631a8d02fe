"""What is usual in a fit and what is not: the typical day or year, unusual episodes, two periods compared.

Each function takes the data and its fitted model, and is about one regime: the last, unless one is given.
"""

from fnjm.cycles.periods import compare
from fnjm.cycles.tables import episodes, typical

__all__ = ["compare", "episodes", "typical"]
