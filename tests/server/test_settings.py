import re
from dataclasses import fields

import pytest

from fnjm import DataError
from server import Settings
from tests.server.processes import ROOT


def test_variables_are_read_by_the_type_of_their_field(tmp_path):
    environ = {"FNJM_MAX_CELLS": "1_000", "FNJM_KEEP_HOURS": "0.5", "FNJM_EXAMPLES": str(tmp_path)}
    settings = Settings.from_env(environ | {"FNJM_MAX_GRID": "", "FNJM_BASEMAP_URL": ""})
    assert (settings.max_cells, settings.keep_hours, settings.examples) == (1000, 0.5, tmp_path)
    assert settings.max_grid == Settings().max_grid
    assert settings.basemap_url == settings.basemap_dark_url == ""


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("MAX_UPLOAD_MB", "50MB"),
        ("MAX_GRID", "1.5"),
        ("MAX_QUEUE", "0"),
        ("VISITOR_SHARE", "10"),
        ("KEEP_HOURS", "nan"),
        ("PATH_PREFIX", "a?b"),
    ],
)
def test_a_wrong_value_is_refused_by_name(name, text):
    with pytest.raises(DataError, match=f"FNJM_{name}"):
        Settings.from_env({f"FNJM_{name}": text})


@pytest.mark.parametrize("prefix", ["a/b", "/a/b", "/a/b/"])
def test_the_prefix_may_be_written_in_any_way(prefix):
    assert Settings(path_prefix=prefix).url("/upload") == "/a/b/upload"


@pytest.mark.parametrize(
    ("hours", "words"), [(0.5, "30 minutes"), (1, "1 hour"), (24, "24 hours"), (168, "7 days")]
)
def test_the_retention_sentence(hours, words):
    assert f" {words} after" in Settings(keep_hours=hours).retention


def test_the_docs_give_every_setting_and_the_image_sets_no_unknown_one():
    names = {f"FNJM_{spec.name.upper()}" for spec in fields(Settings)}
    table = dict(re.findall(r"^\| `(FNJM_\w+)` \|(.*)", (ROOT / "docs/deploy.md").read_text("utf-8"), re.M))
    assert set(table) == names
    image = dict(re.findall(r"(FNJM_\w+)=(\S+)", (ROOT / "Dockerfile").read_text()))
    assert Settings.from_env(image).max_upload_mb < Settings().max_upload_mb
    for name, value in image.items():
        assert table[name].split("|")[1].strip(" `").replace(",", "") == value
