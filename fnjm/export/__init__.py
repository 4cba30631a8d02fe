"""Results as files for other tools. Files number regimes from 1."""

from fnjm.export.geojson import write_geojson
from fnjm.export.labelled import to_xarray
from fnjm.export.results import (
    fit_summary,
    memberships_table,
    prototypes_table,
    write_memberships,
    write_results,
)
from fnjm.export.spreadsheet import write_csv

__all__ = [
    "fit_summary",
    "memberships_table",
    "prototypes_table",
    "to_xarray",
    "write_csv",
    "write_geojson",
    "write_memberships",
    "write_results",
]
