"""The same data saved in other ways gives the same dataset; damaged, it gives a message and never a crash."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fnjm
from fnjm.reading import inspect
from tests.fnjm.reading.samples import (
    NODES,
    VALUES,
    assert_is_sample,
    assert_refused,
    long_table,
    series,
    wide_table,
)

DATES = [
    *(
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%y %H:%M",
        "%Y%m%d%H",
    ),
    *("%d %b %Y %H:%M", "%B %d, %Y %I %p", "%Y/%m/%d %H:%M:%S.%f", "%Y%m%dT%H%M%S", "%a %b %d %H:%M:%S %Y"),
]


@settings(max_examples=150)
@given(
    st.fixed_dictionaries(
        {
            "seed": st.integers(0, 99),
            "marks": st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ",,"]),
            "thousands": st.booleans(),
            "date": st.sampled_from(DATES),
            "missing": st.sampled_from(["", "NA", "n/a", "NaN", "null", "-", "#N/A", "None", "?"]),
            "case": st.sampled_from([str.lower, str.upper, str.title]),
            "pad": st.sampled_from(["", " "]),
            "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            "end": st.sampled_from(["\n", "\r\n", "\r"]),
            "title": st.sampled_from(
                [[], [["Counts, by hour"], []], [["Exported", "2024-05-01"], ["# a remark"]]]
            ),
            "spare": st.sampled_from([[], [""]]),
            "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"]),
            "gzip": st.booleans(),
        }
    )
)
def test_a_long_table_in_any_spelling(style):
    rng = np.random.default_rng(style["seed"])
    values = np.where(rng.random(VALUES.shape) < 0.15, np.nan, VALUES)
    separator, decimal = style["marks"]

    def spell(number):
        text = f"{number:,.2f}" if style["thousands"] else f"{number:.2f}"
        return (
            style["missing"]
            if np.isnan(number)
            else text.translate({44: "." if decimal == "," else ",", 46: decimal})
        )

    table = long_table(values).sample(frac=1, random_state=rng)
    rows = [list(table)] + [
        [f"{t:{style['date']}}", node, spell(a), spell(b)] for t, node, a, b in table.to_numpy()
    ]
    rows[0] = [style["case"](name) if name in ("time", "node") else name for name in rows[0]]
    order = rng.permutation(4)
    rows = [[style["pad"] + row[k] + style["pad"] for k in order] + style["spare"] for row in rows]
    rows.insert(rng.integers(1, len(rows)), [])
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=style["quoting"], lineterminator=style["end"]).writerows(
        style["title"] + rows
    )
    raw = text.getvalue().encode(style["encoding"])
    assert_is_sample(inspect(io.BytesIO(gzip.compress(raw) if style["gzip"] else raw)).dataset(), values)


@given(
    st.integers(0, 999),
    st.integers(1, 7),
    st.integers(1, 5),
    st.sampled_from(["5min", "D", "7D", "MS", "ME", "QS", "YS"]),
)
def test_any_shape_and_step_comes_back(seed, n_times, n_nodes, step):
    values = np.random.default_rng(seed).normal(size=(n_times, n_nodes, 2)).round(4)
    times, nodes = (
        pd.date_range("2021-01-31", periods=n_times, freq=step),
        [f"{k:03}" for k in range(n_nodes)],
    )
    table = long_table(values, times, nodes).sample(frac=1, random_state=seed)
    for source in (table, io.StringIO(table.to_csv(index=False))):
        assert_is_sample(fnjm.reading.inspect(source).dataset(), values, times, nodes)


def saved(write_to):
    write_to(stream := io.BytesIO())
    return stream.getvalue()


TEXTS = [
    long_table().assign(kind=list("NSE") * 6).to_csv(index=False).encode(),
    wide_table(0).to_csv(sep=";", decimal=",").encode(),
    "from,to,cost\n007,Győr,2.5\nGyőr,West End,3\n".encode(),
    pd.DataFrame(1 - np.eye(3), NODES, NODES).to_csv().encode(),
    b"0,1,0\n1,0,2\n0,2,0\n",
    "id,lat,lon,name\n007,47.5,19.1,One\nGyőr,47.7,17.6,Two\n".encode(),
]
PACKED = [
    gzip.compress(TEXTS[0], mtime=0),
    saved(long_table().to_parquet),
    saved(long_table().to_excel),
    saved(lambda stream: np.savez(stream, data=VALUES)),
    saved(lambda stream: np.save(stream, VALUES)),
]
DAMAGE = st.sampled_from(
    [b"", b",", b"\n", b'"', b";", b"-", b"9999", b"e999", b"\xff", b"\0", b" ", b".", b"x", b":"]
)


@settings(max_examples=400)
@given(
    st.sampled_from(range(len(TEXTS + PACKED))),
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 5, 10**6]), DAMAGE), min_size=1, max_size=3),
)
def test_a_damaged_file_never_crashes(which, edits):
    raw = (TEXTS + PACKED)[which]
    for where, lost, added in edits:
        at = int(where * len(raw))
        raw = raw[:at] + added + raw[at + lost :]
    reading = inspect({"damaged": io.BytesIO(raw)} | ({"speed": wide_table(1)} if 2 <= which < 6 else {}))
    if reading.data is None:
        assert str(reading.error).endswith(".")
    else:
        assert not np.isinf(reading.data.values).any()
        assert np.isfinite(reading.data.graph.weights.data).all()


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ("1.234,5;2.000", [1234.5, 2000]),
        ("1,234.5;2,000", [1234.5, 2000]),
        ("1 234,5;1'000", [1234.5, 1000]),
        ("1,234;0,5", [1.234, 0.5]),
        ("1.234;2.500", [1.234, 2.5]),
        ("−1.5;(2);3-;１２", [-1.5, -2, -3, 12]),
        ("1E3;.5;+2", [1000, 0.5, 2]),
        ("12 mph;13.5 mph;n/a", [12, 13.5, None]),
        ("5%;7%", [5, 7]),
    ],
)
def test_numbers(read, cells, numbers):
    assert (
        series(read("time;speed|" + "|".join(f"{k};{cell}" for k, cell in enumerate(cells.split(";")))))
        == numbers
    )


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_an_open_decimal_mark_is_asked_about_unless_another_column_shows_it(read, cell):
    text = f"time;flow|0;{cell}|1;900"
    assert_refused(read(text), f"'{cell}' could be", "`decimal`")
    assert series(read(text, decimal=cell[1])) == [1.234, 900]
    other = "." if cell[1] == "," else ","
    assert series(read(f"time;flow;speed|0;{cell};1{other}5|1;900;2")) == [1234, 900]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Besançon", "cp1252"),
        ("Łódź Wschód", "cp1250"),
        ("Новосибирск", "cp1251"),
        ("北京市朝阳区", "gbk"),
        ("さいたま市", "cp932"),
    ],
)
def test_a_code_page_is_guessed_and_flagged(read, name, encoding):
    raw = f"time,node,x\n0,{name},1\n1,{name},2\n".encode(encoding)
    assert read(raw).dataset().nodes == [name]
    assert "`encoding`" in read(raw).cautions[0]
    assert read(raw, encoding=encoding).cautions == []


def test_units_totals_and_repeated_headers_are_no_data(read):
    reading = read("time,node,speed|,,(mph)|0,a,1|time,node,speed|1,a,2|Total,,3|Source: the city")
    assert (series(reading), reading.data.units) == ([1, 2], {"speed": "mph"})


def test_ids_match_as_people_mean_them(read):
    reading = read("time,node,x|0,007,1|0,Győr,2|1,7.0,3|1, GYOR ,4", "from,to|7,gyor")
    assert (reading.dataset().nodes, reading.data.graph.n_edges, series(reading)) == (
        ["007", "Győr"],
        1,
        [1, 3],
    )


@pytest.mark.parametrize("spelled", ["773869.00", '"773,869"', "7.73869E+05", "0773869", "７７３８６９"])
def test_an_id_that_was_formatted_as_a_number(read, spelled):
    assert read("time,node,x|0,773869,1|0,5,2", f"from,to|5,{spelled}").dataset().graph.n_edges == 1


def test_ids_that_one_file_tells_apart_stay_apart(read):
    data = read("time,node,x|0,a,1|0,A,2|0,01,3|0,1,4", "from,to|A,1").dataset()
    assert (data.nodes, data.graph.edges.tolist()) == (["a", "A", "01", "1"], [[1, 3]])
