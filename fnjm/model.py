"""Where pickles of earlier versions look for the class."""

from fnjm.models.paper import FNJM

__all__ = ["FNJM"]
