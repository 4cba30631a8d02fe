"""The commands keep their flags, and write what they wrote."""

import json
import re
from contextlib import suppress

import pandas as pd
import pytest

import app
from fnjm import cli
from tests.released.recorded import released, sample

FITS = [
    "",
    "--model calibrated",
    "-k 3 --phi 1.3 --lambda-t 0.2 --lambda-s 0.1 --feature-weights speed=2 flow=0.5 --n-init 2 --seed 4",
    "--n-regimes 2 --solver paper --max-iter 5 --tol 0.01 --random-state 1 --n-jobs 1",
    "--features speed,flow --resample 2h --kernel exponential --no-normalise",
]


@pytest.mark.parametrize("command", ["inspect", "fit", "grid", "simulate", "study", "dashboard"])
def test_a_command_keeps_its_flags_and_their_choices(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    with suppress(SystemExit):
        app.main(["--help"]) if command == "dashboard" else cli.main([command, "--help"])
    now = set()
    for line in re.findall(r"^  (-\S.*?)(?:  |$)", capsys.readouterr().out, re.MULTILINE):
        flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", line)
        choices = [it for listed in re.findall(r"\{(.*?)\}", line) for it in listed.split(",")]
        now |= {*flags, *(f"{flags[-1]} {choice}" for choice in choices)}
    assert set(released("commands", command, sorted(now))) - now == set()


@pytest.mark.parametrize("flags", FITS)
def test_fit_writes_the_same_results(flags, folder, tmp_path):
    assert cli.main(["fit", str(folder), "--out", str(tmp_path), *flags.split()]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    memberships, prototypes = (pd.read_csv(tmp_path / f"{it}.csv") for it in ("memberships", "prototypes"))
    now = {
        "keys": list(summary),
        "model": summary["model"],
        "settings": summary["settings"],
        "objective": summary["objective"],
        "columns": [list(memberships), list(prototypes)],
        "u_1": sample(memberships["u_1"]),
    }
    then = released("commands", f"fit {flags}", now)
    assert set(then["keys"]) <= set(summary)
    assert now["model"] == then["model"]
    assert {name: now["settings"][name] for name in then["settings"]} == then["settings"]
    assert now["objective"] == pytest.approx(then["objective"], rel=1e-4)
    for columns, before in zip(now["columns"], then["columns"], strict=True):
        assert columns[: len(before)] == before
    assert now["u_1"] == pytest.approx(then["u_1"], abs=0.02)


def test_grid_takes_lists_and_ranges(folder, tmp_path):
    flags = ["-k", "2", "3", "--lambda-t", "0:1:3", "--lambda-s", "0,0.5", "--out", str(tmp_path)]
    assert cli.main(["grid", str(folder), *flags]) == 0
    now = pd.read_csv(tmp_path / "grid.csv")[["n_regimes", "lambda_t", "lambda_s", "objective"]]
    now = now.to_numpy().ravel().round(3).tolist()
    assert now == pytest.approx(released("commands", "grid.csv", now), rel=1e-3)


def test_a_refusal_is_status_2(tmp_path, capsys):
    assert cli.main(["inspect", str(tmp_path / "absent.csv")]) == 2
    assert "absent.csv" in capsys.readouterr().err
