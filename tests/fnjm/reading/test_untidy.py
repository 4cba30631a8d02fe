"""Ordinary files that are not quite tables, and the answers to those that are ambiguous."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fnjm.reading import Limits, inspect
from tests.fnjm.reading.made_up import (
    DAYS,
    NAMES,
    A,
    B,
    assert_is_panel,
    by_node,
    by_time,
    file_per_day,
    rows,
)
from tests.fnjm.reading.samples import assert_refused, said, series, weights

LONG = "date,site,level\n" + rows("{day:%F},{name},{a}")
BY_YEAR = "town,2001,2002,2003,2004\n" + by_node("{name},{As[0]},{As[1]},{As[2]},{As[3]}")
FOOTERS = [
    "EOF",
    "END OF FILE,,",
    "TRAILER,16",
    "(16 rows)",
    "-----------",
    "* provisional",
    "Source: Office of Statistics, Alder, 2023",
    "Last updated:,2024-01-31",
    '\nFootnotes:\n1,"Rounded to one decimal, as before."\n2,Not for all\n\n"How to cite: Table 1, 2024."',
    '"Notes\non two lines"\n© 2024',
    "\n".join(f"({k}) A note on the figures" for k in range(40)),
]


def column(cells):
    return "time,node,x|" + "|".join(f"{k},a,{cell}" for k, cell in enumerate(cells))


@pytest.mark.parametrize("footer", FOOTERS)
def test_a_footer_is_skipped(read, footer):
    for separator in ",;\t":
        reading = read((LONG + footer).replace(",", separator).encode())
        assert_is_panel(reading.dataset(), NAMES, ["level"])
        assert "below the table" in said(reading)
    assert_is_panel(read((BY_YEAR + footer).encode()).dataset(), NAMES, ["value"], range(2001, 2005))


def test_a_footer_in_a_sheet(read):
    book = openpyxl.Workbook()
    for line in [*BY_YEAR.splitlines(), "", "Notes", "1,Rounded to one decimal", "Last updated:,2024"]:
        book.active.append(line.split(","))
    book.save(stream := io.BytesIO())
    assert_is_panel(read(stream.getvalue()).dataset(), NAMES, ["value"], range(2001, 2005))


@pytest.mark.parametrize("last", ["Elmby,,,,", "St. Elmby and the Isles,,,,", "Elmby,:,:,:,:", "Elmby,NA,,,"])
def test_a_last_node_with_no_readings_is_no_footer(read, last):
    text = "\n".join(line.replace(",", ",X,", 1) for line in (BY_YEAR + last).splitlines())
    assert read(text.encode()).dataset().nodes == [*NAMES, last.split(",")[0]]


def test_a_last_edge_between_lettered_nodes_is_no_footer(read):
    reading = read("time,1,2,3,x,y|0,1,2,3,4,5", "from,to|1,2|2,3|1,3|x,y", normalise=False)
    assert "x-y" in weights(reading)


def test_a_bad_last_row_is_no_footer(read):
    assert_refused(read((LONG + "May 17th?,Alder,3.5\n").encode()), "row 18")


@pytest.mark.parametrize(
    ("text", "last", "is_warned"),
    [
        ("t,a,b,c|0,1,2,3|1,4,5,|2,6,7|3,8,9", [3, None, None, None], False),
        ("t,a,b,c|0,1,2|1,4,5|2,6,7|3,8,9,1", [None, None, None, 1], True),
        ("t,a,b,c|0,1,2,3|1,4|2,6,7|3,8,9,1", [3, None, None, 1], True),
    ],
)
def test_rows_may_leave_off_their_last_fields(read, text, last, is_warned):
    reading = read(text)
    assert (series(reading), series(reading, node=2)) == ([1, 4, 6, 8], last)
    assert any("fewer than 4 fields" in caution for caution in reading.cautions) == is_warned


@pytest.mark.parametrize(
    "text", ["t,a,b,c|0,1,2,3|1,4,5|2,6,7,8", "t,node,x,y|0,a,1,2|1,3,4|2,5,6|3,a,7,|4,a,1,2|5,a,1,2"]
)
def test_a_row_that_lost_a_field_is_refused(read, text):
    assert_refused(read(text), "row 3", "3 fields")


def test_short_rows_count_towards_the_limit(read):
    text = "t" + ",x" * 2000 + "|0" + ",1" * 2000 + "|1,2" * 5000
    assert_refused(read(text, limits=Limits(max_unpacked_bytes=10**7)), "unpack")


@pytest.mark.parametrize(
    ("head", "template"),
    [
        ("ID    STATION NAME      LAT      LON\n", "{code}   {name:14} {lat:7} {lon:8}"),
        (
            "List of 2023\n\nname           id  lat     lon\n=============================\n",
            "{name:14} {code} {lat:<7} {lon}",
        ),
        ("id   name             lat      lon\n", "{code}  {name:14} {lat:7} {lon:8}"),
        (
            "  id name            state   lat      lon\n---- --------------- ----- ------- --------\n",
            " {code} {name:15} XX    {lat:7} {lon:8}",
        ),
    ],
)
def test_fixed_width_lists(read, head, template):
    values = "date,site,level\n" + rows("{day:%F},{code},{a}")
    data = read(values.encode(), nodes=(head + by_node(template)).encode()).dataset()
    assert_is_panel(data, "{code}", ["level"], placed=True)
    assert data.node_names == NAMES


def test_a_blank_in_fixed_width_readings_stays_in_its_column(read):
    lines = [
        "date            a     b     c",
        "2024-01-12    1.5   2.5   3.5",
        "2024-01-13          4.5   5.5",
    ]
    reading = read("|".join([*lines, "2024-01-14   10.5         7.5", "2024-01-15    2.5   1.5"]))
    expected = [[1.5, 2.5, 3.5], [np.nan, 4.5, 5.5], [10.5, np.nan, 7.5], [2.5, 1.5, np.nan]]
    np.testing.assert_array_equal(reading.dataset().values[..., 0], expected)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([1.5, "mq", "mq", "mq", 2], [1.5, None, None, None, 2]),
        ([1, "M", "M", "M", 2, 7, 1], [1, None, None, None, 2, 7, 1]),
        (["1.5 p", 2, ": c", "3 be", ":"], [1.5, 2, None, 3, None]),
        (["0.02s", "1.5E", 3, "4*", "5.5#"], [0.02, 1.5, 3, 4, 5.5]),
        (["12 (p)", "13[e]", "(D)", 7, "(NA)"], [12, 13, None, 7, None]),
    ],
)
def test_flags_and_words_for_no_reading(read, cells, expected):
    reading = read(column(cells))
    assert series(reading) == expected
    assert reading.cautions


@pytest.mark.parametrize("cells", [["1.5k", "2.5k", 300, "1.2M", 7], ["1.5 km", "300 m", "2 km", "3 km", 5]])
def test_a_factor_is_no_flag(read, cells):
    assert read(column(cells)).data is None


def test_codes_with_letters_stay_categories(read):
    assert read(column(["5A", "5B", 5, "5A", "6C"])).dataset().categories == {"x": ["5", "5A", "5B", "6C"]}


def test_a_word_for_no_reading_holds_in_every_column(read):
    text = "time,node,x,y|0,a,1.5,leer|1,a,leer,leer|2,a,2.5,leer|3,a,3.5,7|4,a,4.5,2"
    assert series(read(text), feature=1) == [None, None, None, 7, 2]
    assert not read(text, missing="leer").cautions


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["12/31/67", "12/31/68", "12/31/69"], ["1967-12-31", "1968-12-31", "1969-12-31"]),
        (["Jan-55", "Feb-55"], ["1955-01-01", "1955-02-01"]),
        (["31.12.99", "01.01.00"], ["1999-12-31", "2000-01-01"]),
        (["31-Dec-29", "01-Jan-30"], ["2029-12-31", "2030-01-01"]),
        (["991231", "000101"], ["1999-12-31", "2000-01-01"]),
        (["0001-01-01", "0001-01-02"], ["0001-01-01", "0001-01-02"]),
    ],
)
def test_two_digit_years(read, times, expected):
    data = read("date,a,b|" + "|".join(f"{time},{k},2" for k, time in enumerate(times))).dataset()
    assert [str(time)[:10] for time in data.times] == expected


@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("Europe/Lisbon", "2023-05-13 00:00:00+01:00"),
        ("America/Argentina/Salta", "2023-05-13 00:00:00-03:00"),
        ("Etc/GMT+8", "2023-05-13 00:00:00-08:00"),
        ("MESZ", "2023-05-13 00:00:00+02:00"),
        ("(UTC)", "2023-05-13 00:00:00+00:00"),
        ("+0200 CEST", "2023-05-13 00:00:00+02:00"),
        ("GMT+0200 (Central European Summer Time)", "2023-05-13 00:00:00+02:00"),
        ("IST", "2023-05-13 00:00:00"),
    ],
)
def test_a_zone_after_the_time(read, zone, first):
    data = read(f"time,a,b|2023-05-13 00:00:00 {zone},1,2|2023-05-13 01:00:00 {zone},3,4").dataset()
    assert (str(data.times[0]), len(data.times)) == (first, 2)


def test_named_zones_keep_both_hours_and_may_differ(read):
    night = "|".join(f"2023-10-29 0{h}:00 Europe/Rome,a,{k}" for k, h in enumerate([1, 2, 2, 3]))
    assert series(read(f"time,node,x|{night}")) == [0, 1, 2, 3]
    two = "time,node,x|2023-05-13 01:00 Europe/Lisbon,a,1|2023-05-13 02:00 Europe/Rome,b,2"
    assert read(two).dataset().values.tolist() == [[[1], [2]]]
    assert_refused(read(two.replace("Rome", "Roma")), "row 3", "no time zone")


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("lat,lon", """47°10'30"N,2°15'18"W"""),
        ("lat,lon", "47° 10′ 30″ N,2° 15′ 18″ W"),
        ("lat,lon", "N47°10.5',W002°15.3'"),
        ("lat,lon", "47 10 30 N,2 15 18 W"),
        ("lat,lon", "47:10:30,-2:15:18"),
        ("lat,lon", "47-10-30N,002-15-18W"),
        ("lat,lon", "47d10m30s,-2d15m18s"),
        ("lat,lon", "47º10'30'',-2º15'18''"),
        ("lat,lon", "471030N,0021518W"),
        ("lat,lon", "47.175 N,2.255 W"),
        ("Latitude (N),Longitude (W)", "47.175,2.255"),
        ("p,q", "2°15'18W,47°10'30N"),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,lon_dir", "47,10,30,2,15,18,W"),
        ("location", '"(47.175, -2.255)"'),
        ("geo_point_2d", '"47.175,-2.255"'),
        ("lon_lat", "-2.255 47.175"),
        ("the_geom", "POINT (-2.255 47.175)"),
        ("wkt", '"LINESTRING (-2.25 47.17, -2.26 47.18)"'),
        ("coordinates", '"[[-2.25, 47.17], [-2.26, 47.18]]"'),
        ("position", "47°10'30N 2°15'18W"),
    ],
)
def test_spellings_of_a_position(read, write, head, cells):
    files = [write("a.csv", "time,node,x|0,a,1|1,a,2"), write("b.csv", f"node,{head}|a,{cells}|b,{cells}")]
    data = inspect(files).dataset()
    np.testing.assert_allclose(data.coordinates, [[-2.255, 47.175]], atol=1e-9)
    assert (data.geographic, data.node_names) == (True, None)


def test_hemispheres_may_differ_and_bad_minutes_are_refused(read):
    values = "time,a,b|0,1,2|1,3,4"
    data = read(values, nodes="id,lat,lon|a,0°30'S,0°30'E|b,1.5N,0°30'W").dataset()
    assert data.coordinates.tolist() == [[0.5, -0.5], [-0.5, 1.5]]
    assert_refused(read(values, nodes="id,lat,lon|a,0°70'S,0°30'E|b,1°N,0°30'W"), "row 2", "not a coordinate")


@pytest.mark.parametrize(
    ("points", "options", "first", "geographic"),
    [
        ("36.21,-119.52|b,36.25,-119.56", {}, [-119.52, 36.21], True),
        ("-119.52,36.21|b,-119.56,36.25", {}, [-119.52, 36.21], True),
        ("47.17,8.25|b,47.28,8.31", {}, [8.25, 47.17], True),
        ("8.25,47.17|b,8.31,47.28", {"geographic": True}, [8.25, 47.17], True),
        ("47.17,8.25|b,47.28,8.31", {"geographic": False}, [47.17, 8.25], False),
        ("0.17,0.25|b,0.88,0.31", {}, [0.17, 0.25], False),
        ("4717.5,825.25|b,4728.5,831.25", {}, [4717.5, 825.25], False),
    ],
)
def test_positions_with_no_header(read, points, options, first, geographic):
    data = read("time,a,b|0,1,2|1,3,4", nodes=f"a,{points}", **options).dataset()
    assert (data.coordinates[0].tolist(), data.geographic) == (first, geographic)


@pytest.mark.parametrize(
    "edges",
    [
        "from,to|a,b|,c|b,a|,d",
        "A town\ta\tB town\tb|\t\tC town\tc|B town\tb\tA town\ta|\t\tD town\td",
        "a\t11\ta\t11|\t\tb\t12|\t\tc\t13|b\t12\tb\t12|\t\td\t14",
        "node,n1,n2|a,b,c|b,a,d|c,a|d,b",
        "node,neighbours|a,b;c|b,a;d|c,a|d,",
        "node,neighbours|a,\"['b', 'c']\"|b,\"['d']\"",
    ],
)
def test_adjacency_lists(read, edges):
    assert weights(read("time,a,b,c,d|0,1,2,3,4|1,4,5,7,1", edges, normalise=False)) == {
        "a-b": 1,
        "a-c": 1,
        "b-d": 1,
    }


def test_each_answer_to_rows_that_differ_in_a_column(read):
    text = ("date,site,sex,count\n" + rows("{day:%F},{name},F,{a}") + rows("{day:%F},{name},M,{b}")).encode()
    refused = read(text)
    assert_refused(refused, "differ in 'sex'", "'site+sex'")
    nodes, features, one = (read(text, **choice).dataset() for _, choice in refused.error.choices[:3])
    np.testing.assert_array_equal(nodes.values[..., 0], np.c_[A, B])
    assert nodes.nodes == read(text, node_column=["site", "sex"]).data.nodes
    assert_is_panel(features, NAMES, ["F", "M"])
    assert_is_panel(one, NAMES, ["count"])


def test_instruments_that_disagree_are_asked_about_and_can_be_averaged(read):
    text = ("date,site,POC,pm\n" + rows("{day:%F},{name},1,{a}") + rows("{day:%F},{name},2,{b}")).encode()
    assert_refused(read(text), "column 'pm'", "differ in 'POC'")
    data = read(text, duplicates="mean").dataset()
    np.testing.assert_allclose(data.values, ((A + B) / 2)[..., None])


def test_a_chosen_node_column_is_kept_and_the_advice_completes_it(read):
    text = ("date,county,state,cases\n" + rows("{day:%F},{twin},{state},{a}")).encode()
    choice = read(text, node_column="county").error.choices[0][1]
    assert_is_panel(read(text, **choice).dataset(), "{twin}, {state}", ["cases"])


def test_a_column_per_month(read):
    months = pd.date_range("2001", periods=24, freq="MS")
    table = pd.DataFrame(np.arange(24).reshape(2, 12) + 0.5, columns=months.strftime("%b")[:12])
    table = table.assign(Annual=9.5, Year=[2001, 2002])
    data = read(pd.concat([table.assign(station="a"), table.assign(station="b")])).dataset()
    assert (list(data.times), data.values[:, 1, 0].tolist()) == (list(months), list(np.arange(24) + 0.5))


def test_lists_of_two_districts_stay_node_files(write):
    lists = [
        write(f"list_{2020 + k}.csv", "site,lat,lon,lanes|" + rows("{name},{lat},{lon},{n}", [0], [k, k + 2]))
        for k in (0, 1)
    ]
    assert_is_panel(inspect([write("t.csv", LONG), *lists]).dataset(), NAMES, ["level"], placed=True)


def test_a_renamed_county_is_still_no_feature(read):
    text = "date,site,county,state,level\n" + rows("{day:%F},{code},{twin},{state},{a}")
    assert_is_panel(read(text.replace("Alder", "Elder", 1).encode()).dataset(), "{code}", ["level"])


def test_a_shared_name_is_no_nodes_name(read):
    nodes = "site,county_name,timezone_name,lat,lon|" + by_node("{name},{twin},Europe/Z{m},{lat},{lon}")
    assert read(LONG.encode(), nodes=nodes).dataset().node_names is None


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("NAME,STATE,FIPS,rate|" + by_node("{twin},North,{code},{a}"), "only one time"),
        ("Ort,a,b|" + by_node("{name},{a},{b}"), "names each of them"),
        ("region,rate|a,1.5|a,2.5|a,3.5|b,4.5", "number from 1 to 3"),
        ("date,site,level|" + rows("{day:%F},{lat:.4f},{a}"), "look like coordinates"),
        ("area,2001,2002|" + by_node("{b},{a},{t}"), "look like readings"),
        ("date,site,v2001,v2002,v2003|" + rows("{day:%F},{name},{a},{b},{t}.5"), "look like times"),
    ],
)
def test_an_unlikely_outcome_is_warned_of(read, text, warning):
    assert warning in " ".join(read(text).cautions)


def test_a_reading_that_uses_few_of_the_numbers_is_warned_of(write):
    wide = (
        "time," + ",".join(NAMES) + "|" + by_time("{day:%F},{across[0]},{across[1]},{across[2]},{across[3]}")
    )
    lost = "site," + ",".join("abcdefghijklmnop") + "|" + by_node("{name}" + ",{a}" * 16)
    assert (
        "The others are in 'lost.csv'" in inspect([write("t.csv", wide), write("lost.csv", lost)]).cautions[0]
    )
    assert not inspect(write("t.csv", wide)).cautions


def test_the_daily_files_may_gain_a_column(write):
    files = file_per_day("{day:%F}.csv", "when,zone,lat,lon,flow", "{day:%F},{code},{lat},{lon},{a}")
    files["2023-05-16.csv"] = (
        files["2023-05-16.csv"]
        .replace("flow", "flow,note")
        .replace("\n2", ",\n2")[:-1]
        .replace("note,", "note")
        + ","
    )
    data = inspect([write(name, text) for name, text in files.items()]).dataset()
    assert_is_panel(data, "{code}", ["flow"], DAYS, placed=True)


def pems_row(time, station, rest):
    return f"{time},{station},99,7,N,{'ML' if station > 3 else 'OR'},.4,120,100,{rest}"


def test_a_pems_day_file_has_only_the_flow(read):
    lines = [
        pems_row(f"10/0{day}/2025 00:00:00", station, f"{day}00{station},0,.1,.5,3,60,70")
        for day in (1, 2)
        for station in (4, 5)
    ]
    reading = read("|".join(lines))
    assert (reading.dataset().features, series(reading)) == (["flow"], [1004, 2004])


@pytest.mark.parametrize("empty", ["," * 32, ""])
def test_a_pems_hour_file_keeps_its_first_ramps(read, empty):
    lines = [
        pems_row(f"10/01/2025 0{hour}:00:00", station, f"2{hour}{station}")
        + (empty if station < 4 else f",.0{hour + 1},6{hour}" + ",1" * 30)
        for hour in (0, 1)
        for station in range(1, 7)
    ]
    reading = read("|".join(lines))
    assert (series(reading), series(reading, 2, 5)) == ([201, 211], [60, 61])


def test_an_array_is_traffic_only_if_flow_is_density_times_speed():
    flow, share, speed = np.random.default_rng(0).uniform([200, 0, 40], [900, 0.3, 75], (300, 4, 3)).T
    assert inspect(np.array([flow, share, speed]).T).data.features == ["feature_1", "feature_2", "feature_3"]
    assert inspect(np.array([70 * share * speed, share, speed]).T).data.features == [
        "flow",
        "occupancy",
        "speed",
    ]
