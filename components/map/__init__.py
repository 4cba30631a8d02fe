"""The map's geometry, which assets/map/ draws: a dot, a line or a region for each node."""

from components.map.geometry import geometry

__all__ = ["geometry"]
