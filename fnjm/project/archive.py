"""Saving and opening a project: a ZIP archive of project.json and the NumPy arrays that it names."""

from __future__ import annotations

import json
import math
import os
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy

from fnjm import checks
from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.export.files import File, writing
from fnjm.models.settings import MAX_REGIMES
from fnjm.project import applying, contents
from fnjm.project.values import decode, encode
from fnjm.summary import describe_regimes
from fnjm.threads import Monitor

FORMAT = 2
KIND = "fnjm-project"
MANIFEST = "project.json"
MAX_BYTES = 8 * 2**30
MAX_MANIFEST_BYTES = 64 * 2**20


@dataclass(frozen=True, eq=False)
class Project:
    """A model with the data that its memberships belong to."""

    data: Dataset
    model: Any
    """A fitted `FNJM` or `CalibratedFNJM`."""
    regime_names: list[str] = field(default_factory=list)
    """Unless given, those that describe the prototypes."""
    regime_colours: list[int] | None = None
    """Positions in the dashboard's palette, if it was saved there."""

    def __post_init__(self) -> None:
        if len(self.regime_names) == 0:
            contents.check(self.data, self.model, None)
            vars(self)["regime_names"] = _usual_names(self.data, self.model)

    def apply(
        self,
        data: Any,
        online: bool = False,
        *,
        progress: Callable[[float], object] | None = None,
        cancel: Callable[[], bool] | None = None,
    ) -> Project:
        """The project's regimes in other data, with nothing fitted again. Nodes are matched by id.

        The result's `data` has this project's nodes and then any new ones. Every summary and export takes
        its `model`, whose `applied_` and `warnings_` say what was found, and which has no objective.
        With `online`, each time's memberships come from the readings up to that time alone.

        Example:
            >>> import fnjm, fnjm.examples
            >>> data = fnjm.examples.gapminder()
            >>> applied = fnjm.Project(data, fnjm.FNJM(3, 1.15, 0.1, 0.1).fit(data)).apply(data, online=True)
            >>> applied.model.applied_.notes
            ['Matched by id: 142 of 142 nodes.']
        """
        contents.check(self.data, self.model, self.regime_names)
        names, monitor = list(self.regime_names), Monitor(progress, cancel)
        later, model = applying.apply(self.data, self.model, names, data, online, monitor)
        model._warn(model.warnings_)
        return Project(later, model, names, self.regime_colours)


def _usual_names(data: Dataset, model: Any) -> list[str]:
    if model.applied_:
        return list(model.applied_.regime_names)
    return [regime.name for regime in describe_regimes(data, model.prototypes_)]


class _Refused(DataError):
    """A file that is whole, as far as can be told, but cannot be opened. The message follows its name."""


def save_project(
    target: File,
    data: Dataset,
    model: Any,
    *,
    regime_names: Sequence[str] | None = None,
    regime_colours: list[int] | None = None,
) -> None:
    """Save a model with the data that it was fitted to. The usual suffix is .fnjm.

    `regime_names` defaults to the names that describe the prototypes. `regime_colours` is the dashboard's.
    """
    contents.check(data, model, regime_names)
    applying.ensure_extent(data, model)
    if regime_names is None:
        regime_names = _usual_names(data, model)
    arrays: dict[str, np.ndarray] = {}
    manifest = {"kind": KIND, "format": FORMAT, "regime_names": list(regime_names)}
    if regime_colours is not None:
        manifest["regime_colours"] = checks.colours(regime_colours, len(regime_names), MAX_REGIMES)
    for part, fields in contents.take_apart(data, model).items():
        manifest[part] = {name: encode(value, f"{part}/{name}", arrays) for name, value in fields.items()}
    with (
        writing(target) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        with archive.open(MANIFEST, "w") as member:
            member.write(json.dumps(manifest, indent=1, allow_nan=False).encode())
        for name, array in arrays.items():
            with archive.open(name, "w", force_zip64=array.nbytes > 2**30) as member:
                npy.write_array(member, array, version=(1, 0), allow_pickle=False)


def load_project(source: File, *, max_bytes: int = MAX_BYTES) -> Project:
    """Open a saved project. One that unpacks to more than `max_bytes` is refused before it is read."""
    label = "The project"
    if isinstance(source, str | os.PathLike):
        source = Path(source).expanduser()
        label = source.name
        if not source.is_file():
            raise DataError(f"There is no file {source}. Check the path.")
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = _read_manifest(archive, max_bytes)
            if unknown := contents.unknown_parts(manifest):
                raise _Refused(
                    f"uses {unknown[0]!r}, which this version of FNJM lacks. Upgrade FNJM to open it."
                )
            unread = set(archive.namelist())

            def read_array(name: str) -> np.ndarray:
                unread.remove(name)  # once only, or the size limit would mean nothing
                return _read_array(archive, name)

            parts = {
                part: {name: decode(value, read_array) for name, value in manifest[part].items()}
                for part in contents.PARTS
            }
        names = list(manifest["regime_names"])
        colours = checks.colours(manifest.get("regime_colours"), len(names), MAX_REGIMES)
        project = Project(*contents.put_together(parts), names, colours)
        contents.check(project.data, project.model, manifest["regime_names"])
        applying.ensure_extent(project.data, project.model)
    except _Refused as error:
        raise DataError(f"{label} {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # ZIP, JSON, NumPy and pandas each object to damage in ways of their own
        raise DataError(
            f"{label} is damaged, or is no FNJM project ({_cause(error)}). Copy or save the project again; "
            "data files are loaded, not opened as projects."
        ) from error
    return project


def _cause(error: Exception) -> str:
    text = f"{error} is missing" if isinstance(error, KeyError) else str(error)
    return text.split(". ")[0].rstrip(".")[:160]


def _read_manifest(archive: zipfile.ZipFile, max_bytes: int) -> dict[str, Any]:
    members = archive.infolist()
    # zipfile holds these two methods to a member's declared size; the others unpack without bound.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise ValueError("it is packed in an unknown way")
    if MANIFEST not in archive.namelist():
        raise KeyError(MANIFEST)
    declared = archive.getinfo(MANIFEST).file_size
    if declared > MAX_MANIFEST_BYTES:
        raise ValueError(f"{MANIFEST} is too large")
    size = sum(member.file_size for member in members)
    if size > max_bytes:
        raise _Refused(
            f"unpacks to {size / 2**20:,.1f} MB, and the limit is {max_bytes / 2**20:,.1f} MB. "
            "Open it in Python with a larger max_bytes, or save a project with less data."
        )
    with archive.open(MANIFEST) as member:
        manifest = json.loads(member.read(declared))
    if manifest["kind"] != KIND or type(manifest["format"]) is not int or manifest["format"] < 1:
        raise ValueError(f"{MANIFEST} describes something else")
    if manifest["format"] > FORMAT:
        raise _Refused(
            f"has format {manifest['format']}, and this version of FNJM opens formats up to {FORMAT}. "
            "Upgrade FNJM to open it."
        )
    return manifest


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """NumPy allocates whatever a header claims, so the claim is first held against the member's size."""
    with archive.open(name) as member:
        if npy.read_magic(member) != (1, 0):
            raise ValueError(f"{name} has an unknown version")
        shape, _, kind = npy.read_array_header_1_0(member)
        if kind.kind not in "biuf":
            raise ValueError(f"{name} does not hold numbers")
        if math.prod(shape) * kind.itemsize != archive.getinfo(name).file_size - member.tell():
            raise ValueError(f"{name} has the wrong size")
        member.seek(0)
        return npy.read_array(member, allow_pickle=False).astype(kind.newbyteorder("="), copy=False)
