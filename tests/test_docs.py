"""The Python in the docs and the docstrings runs, and the docs' links lead somewhere."""

import doctest
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fnjm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = {page: re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.S | re.M) for page in PAGES}


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The files and the folder that the docs call a user's own: two days of a short road."""
    monkeypatch.chdir(tmp_path)
    stations, times = [f"S{m}" for m in range(6)], pd.date_range("2025-03-03", periods=96, freq="30min")
    values = pd.MultiIndex.from_product([times, stations], names=["time", "station"]).to_frame(index=False)
    jammed = values.time.dt.hour.isin([7, 8]) & (values.station < "S3")
    noise = np.random.default_rng(0).normal(1, 0.03, len(values))
    values.assign(flow=900 * noise, speed=np.where(jammed, 22, 65) * noise).to_csv("values.csv", index=False)
    pd.DataFrame({"from": stations[:-1], "to": stations[1:]}).to_csv("edges.csv", index=False)
    places = {"station": stations, "lat": np.linspace(37, 37.05, 6), "lon": -122.0}
    pd.DataFrame(places).to_csv("nodes.csv", index=False)
    shutil.copytree(tmp_path, tmp_path / "my-folder", ignore=shutil.ignore_patterns("my-folder"))


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCKS[page]], ids=lambda page: page.name)
def test_a_page_s_examples_run_in_order(page, files):
    names = {}
    for number, block in enumerate(BLOCKS[page], 1):
        exec(compile(block, f"{page.name}, example {number}", "exec"), names)
    assert names.keys() - {"__builtins__"}


@pytest.mark.parametrize("name", [it for it in fnjm.__all__ if ">>>" in (getattr(fnjm, it).__doc__ or "")])
def test_a_docstring_s_example_gives_what_it_shows(name):
    example = doctest.DocTestParser().get_doctest(getattr(fnjm, name).__doc__, {}, name, None, None)
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples))


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    names = [*fnjm.__all__, *(f"traffic.{name}" for name in fnjm.traffic.__all__)]
    assert [name for name in names if not re.search(rf"`(fnjm\.)?{name}\b", reference)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_page_and_its_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings], path
