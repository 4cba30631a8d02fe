"""The fuzzy network jump model: soft clustering of time series on the nodes of a graph."""

from fnjm import cycles, traffic
from fnjm.calibrated import CalibratedFNJM
from fnjm.dataset import Dataset
from fnjm.errors import Cancelled, DataError, FitWarning
from fnjm.graph import Graph
from fnjm.models.paper import FNJM
from fnjm.project import Project, load_project, save_project
from fnjm.reading import ReadWarning, load
from fnjm.selection import fuzzy_silhouette, grid_search, stability, suggest
from fnjm.tracker import Tracker

__version__ = "0.2.0"

__all__ = [
    "FNJM",
    "CalibratedFNJM",
    "Cancelled",
    "DataError",
    "Dataset",
    "FitWarning",
    "Graph",
    "Project",
    "ReadWarning",
    "Tracker",
    "cycles",
    "fuzzy_silhouette",
    "grid_search",
    "load",
    "load_project",
    "save_project",
    "stability",
    "suggest",
    "traffic",
]
