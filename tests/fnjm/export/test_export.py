import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fnjm
from fnjm import export
from fnjm.export.files import writing
from tests.fnjm.awkward import awkward_data

DATA = awkward_data()
U = np.random.default_rng(0).dirichlet([0.2, 0.2, 0.2], DATA.shape[:2])


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(*arguments, stream, **options)
    return stream.getvalue().decode()


def formulas(text, separator=","):
    cells = [
        cell.strip() for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row
    ]
    suspects = pd.Series([cell for cell in cells if cell.startswith(tuple("=+-@"))], dtype=object)
    return suspects[~np.isfinite(pd.to_numeric(suspects, errors="coerce").astype(float))].tolist()


def test_results_read_back_as_the_model_has_them(tmp_path, monkeypatch):
    monkeypatch.setattr("fnjm.export.results.BATCH_ROWS", 25)
    model = fnjm.FNJM(lambda_t=0.1, lambda_s=0.1, feature_weights=np.array([1, 2, 1])).fit(DATA)
    memberships, prototypes, summary = export.write_results(DATA, model, tmp_path / "new" / "out")

    table = pd.read_csv(memberships, dtype={"node": str}, engine="pyarrow")
    assert list(table) == ["time", "node", "regime", "u_1", "u_2"]
    np.testing.assert_array_equal(table[["u_1", "u_2"]], model.memberships_.reshape(-1, 2))
    np.testing.assert_array_equal(table["regime"], model.labels_.ravel() + 1)
    assert list(pd.to_datetime(table["time"], utc=True)) == list(DATA.times.repeat(6))
    assert table["node"][:6].tolist() == ["'=1+1", "<b>x</b>", "007", "-5", 'Zürich, "Nord"', "'@home"]

    header, first, _ = csv.reader(prototypes.read_text("utf-8").splitlines())
    assert header == ["regime", "'=SUM(A1)", "<i>y</i>", "regime"]
    assert (first[0], float(first[1]), first[3]) == ("1", model.prototypes_.iat[0, 0], "'+cold")
    assert float(first[1]) < 0

    facts = json.loads(summary.read_text("utf-8"))
    assert [facts[name] for name in ("n_times", "n_nodes", "n_edges", "features")] == [
        12,
        6,
        4,
        DATA.features,
    ]
    assert fnjm.FNJM(**facts["settings"]).fit(DATA).objective_ == facts["objective"]


def test_parquet_keeps_types_and_text(tmp_path, monkeypatch):
    monkeypatch.setattr("fnjm.export.results.BATCH_ROWS", 25)
    export.write_memberships(DATA, U, tmp_path / "u.parquet")
    table = pd.read_parquet(tmp_path / "u.parquet")
    pd.testing.assert_frame_equal(table, export.memberships_table(DATA, U))
    assert (str(table["time"].dt.tz), table["node"][:6].tolist()) == ("Europe/Rome", DATA.nodes)
    np.testing.assert_array_equal(table.iloc[:, 3:], U.reshape(-1, 3))


@given(st.lists(st.text('=+-@1a;,"\t\r\n ', max_size=6), min_size=6, max_size=6))
@pytest.mark.filterwarnings("ignore:Several nodes are named")
def test_no_text_becomes_a_formula(texts):
    table = pd.DataFrame({"n": [-1.5, -np.inf] * 3, "text": texts, "category": pd.Categorical(texts)})
    table.columns = ["n", *texts[:2]]
    for text in (
        written(export.write_csv, table),
        written(export.write_memberships, awkward_data(nodes=texts), U),
    ):
        assert formulas(text) == []
        assert not [cell for cell in formulas(text, ";") if cell.startswith(("=", "@"))]
    assert "\n-1.5," in written(export.write_csv, table)


def test_geojson_has_a_timed_point_for_each_placed_node():
    features = json.loads(written(export.write_geojson, DATA, U, regime_names=["{a}", '"b"', "c"]))[
        "features"
    ]
    assert len(features) == 12 * 5
    feature = features[4 * 5 + 1]
    regime = U[4, 1].argmax()
    assert feature["geometry"] == {"type": "Point", "coordinates": [-0.6, 50.2]}
    assert feature["properties"] == {
        "node": "<b>x</b>",
        "node_name": "</script><b>B</b>",
        "time": "2024-03-31T01:00:00+01:00",
        "end_time": "2024-03-31T03:00:00+02:00",
        "regime": regime + 1,
        "regime_name": ["{a}", '"b"', "c"][regime],
        **{f"u_{k + 1}": round(U[4, 1, k], 4) for k in range(3)},
    }


@pytest.mark.parametrize(
    ("times", "second"),
    [
        (pd.date_range("2020-01-01", periods=12), {"time": "2020-01-02T00:00:00"}),
        (pd.Index(range(1952, 2012, 5), name="year"), {"time": "1957-01-01T00:00:00", "step": 1957}),
        (pd.Index(np.arange(12) / 2), {"time": "2000-01-01T01:00:00", "step": 0.5}),
    ],
)
def test_geojson_times_can_always_be_played(times, second):
    features = json.loads(written(export.write_geojson, awkward_data(times=times), U))["features"]
    assert second.items() <= features[5]["properties"].items()


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: export.write_geojson(awkward_data(geographic=False), U, path), "longitudes"),
        (lambda path: export.write_geojson(DATA, U, path, regime_names=["a"]), "3 regimes"),
        (lambda path: export.write_memberships(DATA, U[1:], path), "12 times"),
        (lambda path: export.write_memberships(DATA, U, path, format="xls"), "parquet"),
        (lambda path: export.write_memberships(DATA, U, path / "no" / "u.csv"), "folder that exists"),
    ],
)
def test_refusals(write, message, tmp_path):
    with pytest.raises(fnjm.DataError, match=message):
        write(tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_older_file(tmp_path):
    (path := tmp_path / "u.csv").write_text("old")
    with pytest.raises(ZeroDivisionError), writing(path) as stream:
        stream.write(b"new" * (1 // len(b"")))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
