"""Made-up readings in the layouts of real publishers. Each must load with no options."""

import pandas as pd
import pytest

from fnjm.reading import inspect
from tests.fnjm.reading.made_up import (
    DAYS,
    YEARS,
    assert_is_panel,
    by_node,
    by_time,
    file_per_day,
    file_per_node,
    rows,
)

AS, BS = (",".join(f"{{{key}[{t}]}}" for t in range(4)) for key in ("As", "Bs"))
ACROSS = ",".join(f"{{across[{m}]}}" for m in range(4))
US_DAYS = "5/13/23,5/14/23,5/15/23,5/16/23"
HOURS = pd.date_range("2023-05-13", periods=4, freq="h")
CODED = "date,site,level\n" + rows("{day:%F},{code},{a}")
WORLD_BANK = (
    '"Data Source","World Development Indicators",\n\n"Last Updated Date","2024-03-28",\n\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code","2001","2002","2003","2004",\n'
)

# The files; and the ids, the features, the times and whether there are coordinates.
CASES = {
    "JHU, the world": (
        {
            f"time_series_{name}.csv": f"Province/State,Country/Region,Lat,Long,{US_DAYS}\n"
            + rows(",{name},{lat},{lon}," + cells, [0], [0, 1])
            + rows("{name},Birch,{lat},{lon}," + cells, [0], [2, 3])
            for name, cells in (("confirmed", AS), ("deaths", BS))
        },
        ["Alder", "Birch", "Cedar am See, Birch", "Dunes, Birch"],
        ["time_series_confirmed", "time_series_deaths"],
        DAYS,
        True,
    ),
    "JHU, counties": (
        {
            "cases.csv": f"UID,iso2,FIPS,Admin2,Province_State,Lat,Long_,Combined_Key,Population,{US_DAYS}\n"
            + by_node('840{code},US,{code}.0,{twin},{state},{lat},{lon},"{twin}, {state}",5{n}00,' + AS)
        },
        "{twin}, {state}",
        ["cases"],
        DAYS,
        True,
    ),
    "JHU, daily reports": (
        file_per_day(
            "{day:%m-%d-%Y}.csv",
            "Admin2,Province_State,Country_Region,Last_Update,Lat,Long_,Confirmed,Deaths,Combined_Key",
            '{twin},{state},US,{day:%F} 0{half}:22:33,{lat},{lon},{a},{b},"{twin}, {state}, US"',
        ),
        "{twin}, {state}, US",
        ["Confirmed", "Deaths"],
        DAYS,
        True,
    ),
    "Italy's provinces": (
        file_per_day(
            "dpc-province-{day:%Y%m%d}.csv",
            "data,stato,codice_regione,denominazione_regione,codice_provincia,denominazione_provincia,"
            "lat,long,totale_casi,note",
            "{day:%F}T00:00:00,ITA,0{half},{state},{code},{name},{lat},{lon},{a},",
        ),
        "{code}",
        ["totale_casi"],
        DAYS,
        True,
    ),
    "a file per day, dated by its name": (
        file_per_day("counts_{day:%F}.csv", "station,lat,lon,flow,speed", "{code},{lat},{lon},{a},{b}"),
        "{code}",
        ["flow", "speed"],
        DAYS,
        True,
    ),
    "a file per year, beside a node file": (
        file_per_day("survey{year}.csv", "county,rate", "{name},{a}")
        | {"places.csv": "county,lat,lon\n" + by_node("{name},{lat},{lon}")},
        "{name}",
        ["rate"],
        YEARS,
        True,
    ),
    "a file per day, with the time of day": (
        {
            f"load_2023-05-{13 + k}.csv": "time,a,b,c,d\n"
            + rows("{clock}," + ACROSS, [2 * k, 2 * k + 1], [0])
            for k in (0, 1)
        },
        list("abcd"),
        ["load"],
        pd.date_range("2023-05-13", periods=4, freq="12h"),
    ),
    "a file per station, with its position": (
        file_per_node("{name}.csv", "date,lat,lon,tx", "{day:%F},{lat},{lon},{a}"),
        "{name}",
        ["tx"],
        DAYS,
        True,
    ),
    "a date under an unknown name, beside t": (
        {"t.csv": "exported,observed,site,t,u\n" + rows("2024-01-01,{day:%F},{name},{a},{b}")},
        "{name}",
        ["t", "u"],
    ),
    "a file per day, counted": (
        file_per_day("part{t}.csv", "id,lat,lon,flow", "{code},{lat},{lon},{a}"),
        "{code}",
        ["flow"],
        range(4),
        True,
    ),
    "counties of one name": (
        {"us.csv": "date,county,state,cases,deaths\n" + rows("{day:%F},{twin},{state},{a},{b}")},
        "{twin}, {state}",
        ["cases", "deaths"],
    ),
    "counties of one name, in a file per state": (
        {
            f"{k}.csv": "date,county,state,cases\n" + rows("{day:%F},{twin},{state},{a}", nodes=[k, k + 2])
            for k in (0, 1)
        },
        "{twin}, {state}",
        ["cases"],
    ),
    "counties of one name, placed by both columns": (
        {
            "us.csv": "date,county,state,cases\n" + rows("{day:%F},{twin},{state},{a}"),
            "seats.csv": "state,county,lat,lon\n" + by_node("{state},{twin},{lat},{lon}"),
        },
        "{twin}, {state}",
        ["cases"],
        DAYS,
        True,
    ),
    "a code that is empty for some": (
        {
            "us.csv": "date,county,state,fips,cases\n"
            + rows("{day:%F},{twin},{state},{code},{a}", nodes=[0, 1, 2])
            + rows("{day:%F},{twin},{state},,{a}", nodes=[3]),
            "edges.csv": "from,to\n811,818\n818,825\n",
        },
        ["811", "818", "825", "Birch, South"],
        ["cases"],
    ),
    "World Bank, a file per indicator": (
        {
            "API_RAIN.csv": WORLD_BANK + by_node('"{name}","C{m}","Rain, mm","X.R",' + AS + ","),
            "API_WHEAT.csv": WORLD_BANK + by_node('"{name}","C{m}","Wheat, t","X.W",' + BS + ","),
            "Metadata_Country_API_RAIN.csv": '"Country Code","Region","IncomeGroup","TableName",\n'
            + by_node('"C{m}","{state}","High income","{name}",'),
            "Metadata_Indicator_API_RAIN.csv": '"INDICATOR_CODE","INDICATOR_NAME","SOURCE_NOTE",\n'
            '"X.R","Rain, mm","All the rain that fell.",\n',
        },
        "{name}",
        ["API_RAIN", "API_WHEAT"],
        YEARS,
    ),
    "World Bank, DataBank": (
        {
            "data.csv": "Series Name,Series Code,Country Name,Country Code,"
            + ",".join(f"{y} [YR{y}]" for y in YEARS)
            + "\n"
            + by_node("Rain,X.R,{name},C{m}," + AS)
            + by_node("Wheat,X.W,{name},C{m}," + BS)
            + ",,,,,,,\n,,,,,,,\nData from database: Indicators,,,,,,,\nLast Updated: 03/28/2024,,,,,,,\n"
        },
        "{name}",
        ["Rain", "Wheat"],
        YEARS,
    ),
    "Eurostat, two units": (
        {
            "t.tsv": "freq,unit,geo\\TIME_PERIOD\t2004 \t2003 \t2002 \t2001 \n"
            + by_node("A,EUR,Q{m}\t{As[3]} p\t{As[2]} \t{As[1]} be\t{As[0]} ")
            + by_node("A,PPS,Q{m}\t{Bs[3]} \t{Bs[2]} e\t{Bs[1]} \t{Bs[0]} ")
        },
        "Q{m}",
        ["EUR", "PPS"],
        YEARS,
    ),
    "Eurostat, months": (
        {
            "rate.tsv": "unit,geo\\time\t2020M04 \t2020M03 \t2020M02 \t2020M01\n"
            + by_node("PC,Q{m}\t{As[3]} p\t{As[2]} \t{As[1]} \t{As[0]}")
        },
        "PC,Q{m}",
        ["rate"],
        pd.date_range("2020-01", periods=4, freq="MS"),
    ),
    "SDMX": (
        {
            "t.csv": "DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
            + rows("ESTAT:T(1.0),28/03/24 23:00:00,A,EUR,Q{m},{year},{a},", [0, 1, 2])
            + rows("ESTAT:T(1.0),28/03/24 23:00:00,A,EUR,Q{m},{year},{a},p", [3])
            + rows("ESTAT:T(1.0),28/03/24 23:00:00,A,PPS,Q{m},{year},{b},e")
        },
        "Q{m}",
        ["EUR", "PPS"],
        YEARS,
    ),
    "a constant name beside the ids": (
        {"t.csv": "name,land,year,score\n" + rows("Literacy,{name},{year},{a}")},
        "{name}",
        ["score"],
        YEARS,
    ),
    "a long file per indicator": (
        {
            f"{k}.csv": "Indicator Name,Country,Year,Value,Footnote\n"
            + rows(f"{name},{{name}},{{year}},{{{k}}},")
            for k, name in (("a", "Rain"), ("b", "Wheat"))
        },
        "{name}",
        ["Rain", "Wheat"],
        YEARS,
    ),
    "FAOSTAT": (
        {
            "crops.csv": "Area Code,Area,Item,Element,Unit,"
            + ",".join(f"Y{y},Y{y}F" for y in YEARS)
            + "\n"
            + by_node("{code},{name},Rye,Yield,kg/ha," + AS.replace(",", ",A,") + ",E")
            + by_node("{code},{name},Rye,Production,t," + BS.replace(",", ",A,") + ",E")
        },
        "{code}",
        ["Yield", "Production"],
        YEARS,
    ),
    "Census estimates": (
        {
            "co-est.csv": "SUMLEV,STATE,COUNTY,STNAME,CTYNAME,CENSUS2000POP,"
            + ",".join(f"{name}{y}" for name in ("POPESTIMATE", "BIRTHS") for y in YEARS)
            + "\n"
            + by_node("050,0{half},00{pair},{state},{twin},9{n}," + f"{AS},{BS}"),
            "gazetteer.txt": "USPS\tGEOID\tNAME\tALAND\tINTPTLAT\tINTPTLONG   \n"
            + by_node("XX\t0{half}00{pair}\t{twin}\t1{n}00\t{lat}\t{lon}  "),
        },
        "0{half}00{pair}",
        ["POPESTIMATE", "BIRTHS"],
        YEARS,
        True,
    ),
    "BEA": (
        {
            "income.csv": "GeoFIPS,GeoName,LineCode,Description,Unit,2001,2002,2003,2004\n"
            + by_node(' "0{code}","{name}",1,"Income","Dollars",' + AS)
            + by_node(' "0{code}","{name}",2,"Population","Persons",' + BS)
            + '"Note: See the footnote file."\n"Last updated: November 16, 2023"\n"Bureau of Analysis"\n'
        },
        "{name}",
        ["Income", "Population"],
        YEARS,
    ),
    "years before the name": (
        {
            "t.csv": "town,area,2004 pop,2003 pop,2002 pop,2001 pop\n"
            + by_node("{name},{b},{As[3]},{As[2]},{As[1]},{As[0]}")
        },
        "{name}",
        ["pop"],
        YEARS,
    ),
    "dates as R names them": (
        {"cases.csv": "place,X5.13.23,X5.14.23,X5.15.23,X5.16.23\n" + by_node("{name}," + AS)},
        "{name}",
        ["cases"],
    ),
    "dates after the name": (
        {"t.csv": "fips,d_20230513,d_20230514,d_20230515,d_20230516\n" + by_node("{code}," + AS)},
        "{code}",
        ["t"],
    ),
    "decades in two digits": (
        {"t.csv": "NAME,HR60,HR70,HR80,HR90,UE60,UE70,UE80,UE90\n" + by_node("{name}," + f"{AS},{BS}")},
        "{name}",
        ["HR", "UE"],
        [1960, 1970, 1980, 1990],
    ),
    "school years": (
        {
            "pupils.csv": "Gemeinde;2001/02;2002/03;2003/04;2004/05\n"
            + by_node("{name}," + AS).replace(",", ";")
        },
        "{name}",
        ["pupils"],
        YEARS,
    ),
    "a date of change beside the years": (
        {"pop.csv": "Town,Last updated,2001,2002,2003,2004*\n" + by_node("{name},2024-01-0{n}," + AS)},
        "{name}",
        ["pop"],
        YEARS,
    ),
    "EPA, a download": (
        {
            "ad_viz.csv": "Date,Source,Site ID,POC,Daily Mean PM2.5,UNITS,DAILY_AQI_VALUE,Site Name,"
            "AQS_PARAMETER_CODE,CBSA_CODE,CBSA_NAME,STATE_CODE,STATE,COUNTY_CODE,COUNTY,SITE_LATITUDE,"
            "SITE_LONGITUDE\n"
            + "".join(
                rows(
                    f"{{day:%m/%d/%Y}},AQS,99{{code}},{poc},{{a}},ug/m3,{{b}},{{name}},8810{poc},"
                    "1{half},{state} Area,0{half},{state},00{pair},{twin},{lat},{lon}",
                    nodes=nodes,
                )
                for poc, nodes in ((1, range(4)), (3, [1]))
            )
        },
        "99{code}",
        ["Daily Mean PM2.5", "DAILY_AQI_VALUE"],
        DAYS,
        True,
    ),
    "EPA, hourly": (
        {
            "hourly.csv": "State Code,County Code,Site Num,Parameter Code,POC,Latitude,Longitude,Datum,"
            "Parameter Name,Date Local,Time Local,Date GMT,Time GMT,Sample Measurement,Units of Measure,"
            "Date of Last Change\n"
            + "".join(
                rows(
                    f"0{{half}},001,000{{pair}},{code},1,{{lat}},{{lon}},WGS84,{name},2023-05-13,0{{t}}:00,"
                    f"2023-05-13,1{{t}}:00,{{{key}}},ppm,2024-01-0{{n}}"
                )
                for code, name, key in ((44201, "Ozone", "a"), (42101, "CO", "b"))
            )
        },
        "0{half}000{pair}",
        ["Ozone", "CO"],
        HOURS,
        True,
    ),
    "an instrument under another name": (
        {
            "t.csv": "date,site,Gerät,level\n"
            + rows("{day:%F},{name},1,{a}")
            + rows("{day:%F},{name},2,{a}", nodes=[2])
        },
        "{name}",
        ["level"],
    ),
    "NOAA, Climate Data Online": (
        {
            "t.csv": "STATION,NAME,LATITUDE,LONGITUDE,ELEVATION,DATE,PRCP,PRCP_ATTRIBUTES,TMAX\n"
            + rows('USC{code},"{name}, XX US",{lat},{lon},{n}0.5,{day:%F},{a},",,{half}",{b}')
        },
        "USC{code}",
        ["PRCP", "TMAX"],
        DAYS,
        True,
    ),
    "NOAA, a list of stations": (
        {
            "daily.csv": "date,station,tmax\n" + rows("{day:%F},USC00{code},{a}"),
            "ghcnd-stations.txt": rows(
                "USC00{code}  {lat:7.4f} {lon:9.4f} {a:6.1f} AL {name:20} GSN     7221{m}", [0], [0, 2]
            )
            + rows("USC00{code}  {lat:7.4f} {lon:9.4f} {a:6.1f}    {name:20}", [0], [1, 3]),
        },
        "USC00{code}",
        ["tmax"],
        DAYS,
        True,
    ),
    "NOAA, buoys": (
        file_per_node(
            "{code}.txt",
            "#YY  MM DD hh mm WSPD   PRES  VIS\n#yr  mo dy hr mn  m/s    hPa  nmi",
            "2023 05 13 0{t} 00 {a:4} {b:6}   MM",
        ),
        "{code}",
        ["WSPD", "PRES"],
        HOURS,
    ),
    "DWD": (
        file_per_node(
            "produkt_20230513_20230516_00{code}.txt",
            "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE; TMK; RSK;eor",
            "        {code};{day:%Y%m%d};{day:%Y%m%d}; {a}; {b};eor",
        )
        | {
            "Beschreibung.txt": "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge "
            "Stationsname Bundesland\n----------- --------- --------- ------------- --------- --------- "
            "--------------- ----------\n"
            + by_node(
                "00{code} 193{m}0101 20240630     {code:6}   {lat:8.4f}  {lon:8.4f} {name:30} {state:12}"
            )
        },
        "{code}",
        ["TMK", "RSK"],
        DAYS,
        True,
    ),
    "an id and a time under unknown names": (
        file_per_node("obs_{code}.csv", "POSTE;AAAAMMJJHH;RR;TX", "{code};202305130{t};{a};{b}"),
        "{code}",
        ["RR", "TX"],
        HOURS,
    ),
    "KNMI": (
        {
            "uur.txt": "# SOURCE: a weather service\n# \n# STN,YYYYMMDD,   HH,    T,    U\n"
            + rows("  {code},20230513,    {t},{a:5},{b:6}")
        },
        "{code}",
        ["T", "U"],
        HOURS,
    ),
    "Met Office": (
        file_per_node(
            "{code}.txt",
            "Somewhere\nLocation: 450900E 207200N, Lat 51.761 Lon -1.262, 63 metres amsl\n"
            "Estimated data is marked with a * after the value.\n"
            "   yyyy  mm   tmax    rain\n              degC      mm",
            "   2020   {month}   {a:4}*  {b:5}",
            "Site closed\n",
        ),
        "{code}",
        ["tmax", "rain"],
        pd.date_range("2020-01", periods=4, freq="MS"),
    ),
    "USGS": (
        {
            "nwis.txt": "# Provisional data\n#\nagency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\n"
            "5s\t15s\t20d\t6s\t14n\t10s\n"
            + rows("USGS\t01{code}\t{day:%F}\tEST\t{a}\tA", [0, 1])
            + rows("USGS\t01{code}\t{day:%F}\tEDT\t{a}\tP", [2, 3]),
            "sites.txt": "site_no\tstation_nm\tdec_lat_va\tdec_long_va\talt_va\n"
            + by_node("01{code}\t{name}\t{lat}\t{lon}\t{a}"),
        },
        "01{code}",
        ["1_00060"],
        DAYS,
        True,
    ),
    "two-digit years in a column": (
        {"wind.txt": "Yr Mo Dy RPT VAL ROS KIL\n" + by_time("{short} 1 1 " + ACROSS.replace(",", " "))},
        ["RPT", "VAL", "ROS", "KIL"],
        ["wind"],
        pd.date_range("1967", periods=4, freq="YS"),
    ),
    "a second timestamp": (
        {
            "t.csv": "time,unix_time,obs_end,site,level\n"
            + rows("{day:%F},168{t}000000,{day:%Y%m%d}2359,{name},{a}")
        },
        "{name}",
        ["level"],
    ),
    "a second timestamp among the nodes": (
        {"level.csv": "time,epoch,a,b,c,d\n" + by_time("{day:%F},168{t}000000," + ACROSS)},
        list("abcd"),
        ["level"],
    ),
    "years under an unknown name": (
        {"t.csv": "Perioden,Regio,Inwoners\n" + rows("{year},{name},{a}")},
        "{name}",
        ["Inwoners"],
        YEARS,
    ),
    "a constant unit among the nodes": (
        {"load.csv": "date,unit,a,b,c,d\n" + by_time("{day:%F},kWh," + ACROSS)},
        list("abcd"),
        ["load"],
    ),
    "a time only in its first row": (
        {
            "t.csv": "date,site,level\n"
            + "".join(
                rows("{day:%F},{name},{a}", [t], [0]) + rows(",{name},{a}", [t], [1, 2, 3]) for t in range(4)
            )
        },
        "{name}",
        ["level"],
    ),
    "LibCity": (
        {
            "city.dyna": "dyna_id,type,time,entity_id,traffic_speed\n"
            + rows("{t}{m},state,{day:%F},{code},{a}"),
            "city.geo": "geo_id,type,coordinates\n" + by_node('{code},Point,"[{lon}, {lat}]"'),
            "city.rel": "rel_id,type,origin_id,destination_id,cost\n0,geo,811,818,4.5\n1,geo,818,825,2.5\n",
        },
        "{code}",
        ["traffic_speed"],
        DAYS,
        True,
    ),
    "NPMRDS": (
        {
            "Readings.csv": "tmc_code,measurement_tstamp,speed,travel_time_seconds\n"
            + rows("199+0{code},{day:%F} 00:00:00,{a},{b}"),
            "TMC_Identification.csv": "tmc,road,direction,intersection,state,county,start_latitude,"
            "start_longitude,miles,road_order,timezone_name,active_start_date,active_end_date\n"
            + by_node(
                "199+0{code},I-9,EASTBOUND,{name},XX,{twin},{lat},{lon},0.{n},{n},America/Denver,"
                "2022-03-22 13:00:00-04:00,2024-01-01 00:00:00-05:00"
            ),
        },
        "199+0{code}",
        ["speed", "travel_time_seconds"],
        DAYS,
        True,
    ),
    "OpenAQ": (
        {
            "t.csv": "location_id,sensors_id,datetime,lat,lon,parameter,units,value\n"
            + rows("{code},1{code},{day:%F},{lat},{lon},pm25,µg/m³,{a}")
            + rows("{code},2{code},{day:%F},{lat},{lon},o3,ppm,{b}")
        },
        "{code}",
        ["pm25", "o3"],
        DAYS,
        True,
    ),
    "EPA, by county": (
        {
            "t.csv": "county Name,State Name,State Code,County Code,Date,AQI,Defining Site\n"
            + rows("{twin},{state},0{half},00{pair},{day:%F},{a},0{half}-00{pair}-001{t}")
        },
        "{twin}, {state}",
        ["AQI"],
    ),
    "BLS": (
        {"t.txt": "series_id\tyear\tperiod\tvalue\n" + rows("LAU{code}\t2020\tM0{month}\t{a}")},
        "LAU{code}",
        ["value"],
        pd.date_range("2020-01", periods=4, freq="MS"),
    ),
    "one code for all that is unallocated": (
        {
            "cases.csv": f"countyFIPS,County Name,State,{US_DAYS}\n"
            + rows("0,Unallocated,{state}," + AS, [0], [0, 1])
            + rows("{code},{twin},{state}," + AS, [0], [2, 3]),
            "edges.csv": "from,to\n825,832\n",
        },
        ["Unallocated, North", "Unallocated, South", "825", "832"],
        ["cases"],
    ),
    "PEMS-BAY's list": (
        {"t.csv": CODED, "graph_sensor_locations_bay.csv": by_node("{code},{lat},{lon}")},
        "{code}",
        ["level"],
        DAYS,
        True,
    ),
    "an open-data portal": (
        {"t.csv": "Date,Counter ID,Count,Location\n" + rows("{day:%F},{code},{a},POINT ({lon} {lat})")},
        "{code}",
        ["Count"],
        DAYS,
        True,
    ),
    "a list of stations with the year each was built": (
        {"t.csv": CODED, "list.csv": "site,year,lat,lon\n" + by_node("{code},19{n}5,{lat},{lon}")},
        "{code}",
        ["level"],
        DAYS,
        True,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_publishers_files_load_as_they_are(case, tmp_path):
    files, *expected = CASES[case]
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    assert_is_panel(inspect([tmp_path / name for name in files]).dataset(), *expected)
