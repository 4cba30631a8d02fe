"""What the release did, as recorded from it.

To record again, copy this folder and tests/browser/test_released_links.py into a checkout of the release
(commit 79519c6), run them there with FNJM_RECORD=1, and bring back the JSON files. Never record from later
code: the tests could then not fail.
"""

import json
import os
from pathlib import Path

import numpy as np
import pytest


def released(topic, name, now):
    """The release's value for `name`. While recording, `now` becomes that value."""
    path = Path(__file__).with_name(f"{topic}.json")
    known = json.loads(path.read_text("utf-8")) if path.exists() else {}
    if os.environ.get("FNJM_RECORD"):
        known[name] = now
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in known.items()]
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    return known[name]


def sample(array, count=24):
    """The same scattered entries of any array of this size."""
    flat = np.ravel(array)
    return flat[np.arange(1, count + 1) * 104_729 % flat.size].astype(float).round(4).tolist()


def assert_released_fit(name, model):
    """The tolerances allow for float32 on another processor."""
    now = {
        "class": type(model).__name__,
        "settings": {key: value for key, value in model.get_params().items() if key != "n_jobs"},
        "objective": float(f"{model.objective_:.8g}"),
        "prototypes": model.prototypes_.select_dtypes("number").to_numpy().ravel().tolist(),
        "categories": model.prototypes_.select_dtypes(exclude="number").to_numpy().ravel().tolist(),
        "shares": model.memberships_.mean(axis=(0, 1), dtype=float).round(5).tolist(),
        "memberships": sample(model.memberships_),
    }
    then = released("fits", name, now)
    assert now["class"] == then["class"]
    assert {key: now["settings"][key] for key in then["settings"]} == then["settings"]
    assert now["objective"] == pytest.approx(then["objective"], rel=1e-4)
    assert now["prototypes"] == pytest.approx(then["prototypes"], rel=5e-3)
    assert now["categories"] == then["categories"]
    assert now["shares"] == pytest.approx(then["shares"], abs=2e-3)
    assert now["memberships"] == pytest.approx(then["memberships"], abs=0.02)
