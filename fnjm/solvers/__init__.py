"""The numerical machinery behind the estimators. Nothing here is public."""


def warm_up() -> None:
    """Compile, or load from disk, the kernels of a default fit and of its silhouette."""
    import numpy as np

    from fnjm.dataset import Dataset
    from fnjm.models.paper import FNJM
    from fnjm.selection import Scorer

    values = np.random.default_rng(0).random((4, 3, 2))
    Scorer(Dataset.from_array(values, 1 - np.eye(3)), FNJM(n_init=2)).score(2, 1.15, 0.1, 0.1)
