"""Ids that more than one panel uses."""

VIEWS = ("explore", "tune", "data", "simulation")

# What is on screen. assets/shell.js writes these stores.
DATASET = "dataset"
SETTINGS = "settings"
FIT = "fit"
AROUND = "around"
"""The suggested smoothings, or None."""

LOAD_BUTTON = "load-button"
LOAD_DIALOG = "load-dialog"


def fit_in(view: str) -> str:
    """A copy of the fit that changes only while `view` is showing."""
    return f"fit-in-{view}"


def dataset_in(view: str) -> str:
    """A copy of the dataset key that changes only while `view` is showing."""
    return f"dataset-in-{view}"
