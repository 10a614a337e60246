"""Every row and column of a typed table is used or named."""

import math
import re
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lithoflow.errors import InputError
from lithoflow.formats.events.tables import event_table, table_events
from lithoflow.formats.stations.station_xml import read_places, station_elements
from lithoflow.formats.stations.tables import as_station_xml, station_table
from lithoflow.inputs.dispersion import dispersion_table, measurements_of
from lithoflow.inputs.model_files import model_table, rows_of_model
from lithoflow.inputs.station_list import listed_stations, station_list_table
from lithoflow.inputs.text import read_text
from tests.support.runs import lithoflow, local_source


def places_of(table):
    root = as_station_xml(table)
    return [(name, *read_places(root, name)[0][4:7]) for name, _ in station_elements(root)]


READERS = {
    "dispersion": (
        dispersion_table,
        lambda table: [tuple(measurement) for _, measurement in measurements_of(table)],
    ),
    "model": (model_table, lambda table: [tuple(row) for row in rows_of_model(table).rows]),
    "stations": (station_list_table, lambda table: [tuple(row.values()) for row in listed_stations(table)]),
    "events": (
        lambda path: event_table(read_text(path), str(path)),
        lambda table: [event[1:6] for event in table_events(table)],
    ),
    "places": (lambda path: station_table(read_text(path), str(path)), places_of),
}


def read(kind, path):
    opened, interpreted = READERS[kind]
    table = opened(path)
    return interpreted(table), table.reading


def read_typed(folder, kind, text):
    (folder / "table.txt").write_text(text, encoding="utf-8")
    return read(kind, folder / "table.txt")


def same(rows, expected):
    def rounded(rows):
        return [[cell if isinstance(cell, str) else f"{cell:.3f}" for cell in row] for row in rows]

    return rounded(rows) == rounded(expected)


def utc(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


QUAKE = utc(2011, 3, 25, 14, 32, 36)
YEAR = ("IU.ANMO", "2015-01-01T00:00:00", "2016-01-01T00:00:00")
SHARED_FILES = {
    "dispersion_err.csv": [("rayleigh", "phase", 0, 20, 3.45, 0.2)],
    "dispersion_error_in_percent.csv": [("rayleigh", "phase", 0, 20, 3.45, 0.069)],
    "dispersion_mode_number.csv": [
        ("rayleigh", "phase", n, 20, v, math.nan) for n, v in enumerate([3.45, 4.6])
    ],
    "dispersion_with_title.dsp": [("rayleigh", "phase", 0, 20, 3.45, 0.03)],
    "events_focal_depth.csv": [(QUAKE, 10, 20, 300, 6.1)],
    "events_local_and_utc.csv": [(QUAKE, 10, 20, 30, 6)],
    "events_mm_twice.txt": [(QUAKE - 26, 10, 20, 30, 6)],
    "model_two_word_headings.txt": [(35, 6.5, 3.7, 2.8), (0, 8.1, 4.5, 3.3)],
    "model_with_remark.txt": [(3, 4.5, 2.5, 2.2), (32, 6.5, 3.7, 2.8), (0, 8.1, 4.5, 3.3)],
    "model_with_units.txt": [(3, 4.5, 2.5, 2.21), (32, 6.5, 3.7, 2.85), (0, 8.1, 4.5, 3.362)],
    "places_elevation_asl.csv": [("XX.AB01", 10.5, 20.5, 1850)],
    "places_lat_dd.csv": [("XX.AB01", 34.9, -106.4, math.nan)],
    "places_name_and_code.csv": [("CX.PB01", -21, -69, math.nan)],
    "stations_hash_in_site.csv": [YEAR],
    "stations_start_utc.csv": [YEAR],
}


@pytest.mark.parametrize("name", SHARED_FILES)
def test_the_shared_tables(shared, name):
    rows, reading = read(name.partition("_")[0], shared / "typed" / name)
    assert same(rows, SHARED_FILES[name]) and not reading.doubts


def test_a_depth_that_may_be_top_or_bottom_is_refused(shared):
    with pytest.raises(InputError, match=r"'Depth \(km\)' the table needs thicknesses"):
        read("model", shared / "typed/model_depth_heading.csv")


EVENT, CRUST = [(QUAKE, 10.5, -20.25, 30, math.nan)], [(35, 6.5, 3.7, 2.85), (0, 8.1, 4.5, 3.362)]


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("events", "Time (UTC+9),lat,lon,depth\n2011-03-25 23:32:36,10.5,-20.25,30", EVENT),
        ("events", "time,timezone,lat,lon,depth\n2011-03-25 09:02:36,-05:30,10.5,-20.25,30", EVENT),
        (
            "events",
            "Time (JST),UTC,lat,lon,depth\n2011-03-25 23:32:36,2011-03-25 14:32:36,10.5,-20.25,30",
            EVENT,
        ),
        ("events", "time,lat,lon,depth\n2011-03-25T14:32:36,10°30'N,20.25 W,30000 m", EVENT),
        (
            "events",
            "time,Lat (°N),Lon (°W),Depth\nUTC,deg,deg W,m\n2011-03-25T14:32:36,10.5,20.25,30000",
            EVENT,
        ),
        ("events", "Origin time Lat Lon Focal depth\n2011-03-25 14:32:36 10.5 N -20.25 30 km", EVENT),
        ("events", "y m d h m s lat lon z\n2011 3 25 14 32 36 10.5 -20.25 30", EVENT),
        ("events", "year,month,day,time,lat,lon,depth\n2011,3,25,14:32:36,10.5,-20.25,30", EVENT),
        ("events", "time,lat,evla,lon,evlo,depth\n2011-03-25T14:32:36,1,10.5,2,-20.25,30", EVENT),
        ("model", "Thickness km Vs km/s Vp km/s\n---------\n35 3.7 6.5 crust, old\n0 4.5 8.1 mantle", CRUST),
        ("model", "layer thickness vp vp_std vs\n1 35 6.5 0.2 3.7\n2 0 8.1 0.1 4.5", CRUST),
        ("model", "# thickness, vp, vs\n2\n35 km  6500 m/s  3.7\nhalf-space 8.1 4.5", CRUST),
        (
            "model",
            "# A crustal thickness with the vp and the vs of a refraction line\n35 6.5 3.7\n0 8.1 4.5",
            CRUST,
        ),
        (
            "dispersion",
            "wave,kind,f (mHz),v (m/s),std\nR,C,50,3450,20",
            [("rayleigh", "phase", 0, 20, 3.45, 0.02)],
        ),
        ("dispersion", "wave kind T v sigma\nL U 20s 3.5 2 %", [("love", "group", 0, 20, 3.5, 0.07)]),
        ("places", "Station,Code,Lat,Lon,Alt (ft)\nPica,PB01,-21,-69,1000", [("XX.PB01", -21, -69, 304.8)]),
        ("places", "# sta lat lon elev_km\nPB01 -21 -69 1.850 # moved", [("XX.PB01", -21, -69, 1850)]),
        ("stations", "Stations of the survey\n\nIU.ANMO # good, really\nGE STU", [("IU.ANMO",), ("GE.STU",)]),
        ("stations", "net,sta,on date,off date\nIU,ANMO,2015-01-01,2016-01-01 # or so, roughly", [YEAR]),
    ],
)
def test_units_zones_and_headings_are_followed(tmp_path, kind, text, expected):
    rows, reading = read_typed(tmp_path, kind, text)
    assert same(rows, expected) and not reading.doubts


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("events", "Time (local),lat,lon\n2011-03-25 23:32:36,1,2", r"'Time \(local\)' may not be UTC"),
        ("events", "Local time,lat,lon\n2011-03-25 23:32:36,1,2", "no time in UTC.*'Local time'"),
        ("events", "date,time,time (UTC),lat,lon\n2011-03-26,01:32:36,16:32:36,1,2", "the date may go with"),
        ("events", "time,lat,latitude,lon\n2011-03-25 23:32:36,1,2,3", "'lat' and 'latitude' may both be"),
        ("events", "time,lat,lon (W)\n2011-03-25 23:32:36,1,-3", "negative twice"),
        ("events", "time,lat,lon,depth_m\n" + "2011-03-25 23:32:36,1,3,33\n" * 3, "depths look like km"),
        ("model", "Tiefe Vs Vp\n35 3.7 6.5\n0 4.5 8.1", "no thickness.*'Tiefe'"),
        ("model", "thickness,vp,vs,rho\n35,,3.7,2.8\n0,8.1,4.5,3.3", "line 2: a value is missing"),
        (
            "dispersion",
            "wave,kind,Periode,velocity\nR,C,20,3.4",
            "line 1: the header has no period.*'Periode'",
        ),
        ("dispersion", "wave,kind,T,phase velocity,group velocity\nR,C,20,3.4,3", "may both be the velocity"),
        ("places", "lat,lon,site,station\n1,2,Pica, Chile,PB01", "5 cells under 4 headings"),
        ("stations", "IU.ANMO\nGE.STU?!\n", "line 2: .* is not a station"),
    ],
)
def test_a_refusal_says_what_is_wrong(tmp_path, kind, text, message):
    with pytest.raises(InputError, match=message):
        read_typed(tmp_path, kind, text)


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        (
            "events",
            "time,lat,lon,Tiefe\n2011-03-25 23:32:36,1,2,30",
            "no heading gives the depth, unless it is 'Tiefe'",
        ),
        (
            "events",
            "time,lat,lon,depth (leagues)\n2011-03-25 23:32:36,1,2,30",
            "'leagues' is not a known unit",
        ),
        ("model", "thickness vp vs\n35 6.5 3.7 2.8\n0 8.1 4.5 3.3", "density, unless it is 'column 4'"),
        ("model", "Dicke P S\n35 6.5 3.7\n0 8.1 4.5", "'Dicke P S' are not understood"),
        ("model", "3 4.5\n32 6.5 3.7\n0 8.1 4.5", "line 1 looks like data"),
        ("dispersion", "wave,kind,period,velocity,error\nR,C,20,3.45,2", "if it is a percentage"),
    ],
)
def test_what_may_be_misread_is_in_doubt(tmp_path, kind, text, words):
    assert words in read_typed(tmp_path, kind, text)[1].doubts[0]


# For each column: its cells; its other names; and units, each with the size of the usual one in it.
LENGTH, SPEED = {"km": 1, "m": 1000}, {"km/s": 1, "m/s": 1000}
TABLES = {
    "dispersion": {
        "wave": (["R", "L", "R"], ["Wave type"], {}),
        "kind": (["C", "U", "C"], ["Type"], {}),
        "mode": ([0, 0, 1], ["Overtone", "mode no."], {}),
        "period": ([20.5, 12, 8], ["T", "Periods"], {"s": 1}),
        "velocity": ([3.45, 3.2, 4.6], ["Vel", "Speed"], SPEED),
        "error": ([0.02, 0.05, 0.1], ["Std dev", "Uncertainty"], SPEED),
    },
    "model": {
        "thickness": ([3, 32.5, 0], ["H", "Layer thickness"], LENGTH),
        "vp": ([4.5, 6.5, 8.1], ["P-wave velocity", "Alpha"], SPEED),
        "vs": ([2.5, 3.7, 4.5], ["S velocity", "V_s"], SPEED),
        "density": ([2.2, 2.8, 3.3], ["Rho"], {"g/cm3": 1, "kg/m³": 1000}),
    },
    "events": {
        "time": ([f"2011-03-2{day}T14:32:36" for day in "567"], ["Origin time", "DateTime (UTC)"], {}),
        "latitude": ([10.5, -3, 45], ["Lat", "Event latitude"], {"deg": 1}),
        "longitude": ([20, -170.25, 5], ["Long", "evlo"], {"°": 1}),
        "depth": ([300, 10.5, 33], ["Focal depth", "Dep"], LENGTH),
        "magnitude": ([6.1, 5.5, 7], ["Mw", "Mag"], {}),
    },
    "places": {
        "network": (["CX", "CX", "IU"], ["Net", "Network code"], {}),
        "station": (["PB01", "PB02", "ANMO"], ["Station code", "Sta"], {}),
        "latitude": ([-21, -21.5, 34.9], ["Lat", "stla"], {"deg": 1}),
        "longitude": ([-69, -69.5, -106.4], ["Lon"], {"deg": 1}),
        "elevation": ([900, 1015.5, 1850], ["Altitude", "Elev."], {"m": 1, "km": 0.001}),
    },
    "stations": {
        "network": (["CX", "NA", "IU"], ["Net"], {}),
        "station": (["PB01", "007", "ANMO"], ["Code"], {}),
        "start": (["2015-01-01", "2015-02-03", "2001-01-31"], ["Start (UTC)", "Begin date"], {}),
        "end": (["2016-01-01", "2017-02-03", "2002-01-31"], ["EndTime", "Off date"], {}),
    },
}
FOREIGN = ["Spalte", "quality", "colonne 7", "Bemerkung"]


@st.composite
def retyped(draw, kind):
    """A table's text as someone else might type it, and the headings in it that we cannot know."""
    columns, foreign = [], draw(st.permutations(FOREIGN))
    lost = draw(st.sampled_from([None, None, None, *TABLES[kind]]))
    for name, (cells, others, units) in TABLES[kind].items():
        heading = foreign[0] if name == lost else draw(st.sampled_from([name, name.upper(), *others]))
        # An error with no unit has the velocity's.
        unit = draw(st.sampled_from([*units] if name == "error" else [None, *units]))
        if unit:
            cells = [f"{cell * units[unit]:g}" for cell in cells]
            form = draw(st.sampled_from(["{} ({})", "{} [{}]", "{}_{}", None]))
            heading = form.format(heading, unit) if form and name != lost else heading
            cells = (
                cells
                if form and name != lost
                else [cell + draw(st.sampled_from(["", " "])) + unit for cell in cells]
            )
        columns.append([heading, *map(str, cells)])
    added = foreign[1 : 1 + draw(st.integers(0, 2))]
    columns += [
        [heading, *draw(st.sampled_from([["1", "2", "3"], ["0.5", "7", "2.25"]]))] for heading in added
    ]
    delimiter = draw(st.sampled_from([",", ";", "\t", "|", "   "]))
    lines = [delimiter.join(cells) for cells in zip(*draw(st.permutations(columns)))]
    lines[2] += draw(st.sampled_from(["", "", " # checked, twice"]))
    lines.insert(draw(st.integers(1, 3)), draw(st.sampled_from(["", "# a comment, with 2 commas, too"])))
    title = draw(st.sampled_from(["", "Station list, 2019", "# Depth and velocity, after a visit\n\n"]))
    return "\n".join([title, *lines]), added, foreign[0] if lost else None


@pytest.mark.long
@pytest.mark.parametrize("kind", TABLES)
@settings(max_examples=150, phases=["generate"])
@given(data=st.data())
def test_a_retyped_table_gives_the_same_or_the_change_is_named(tmp_path_factory, kind, data):
    folder = tmp_path_factory.getbasetemp()
    plain = zip(*([name, *map(str, cells)] for name, (cells, *_) in TABLES[kind].items()))
    expected, _ = read_typed(folder, kind, "\n".join(map(",".join, plain)))
    text, added, renamed = data.draw(retyped(kind))
    try:
        rows, reading = read_typed(folder, kind, text)
    except InputError as error:
        assert renamed and renamed in str(error)
        return
    assert renamed or same(rows, expected)
    named = " ".join(reading.unused + reading.doubts)
    assert all(heading in named for heading in [*added, *filter(None, [renamed])])


def test_check_prints_what_it_understood_and_a_run_would_tell(small, tmp_path):
    from lithoflow.pipeline.planning.plan import Plan
    from lithoflow.settings.loading import Configuration, read_config_files

    (tmp_path / "curve.csv").write_text("wave,kind,period,velocity,Fehler\nR,C,20,3.4,0.1\nR,C,30,nan,0.1\n")
    (tmp_path / "list.csv").write_bytes("network,station,site\nSY,SMALL,Peñas\n".encode("latin-1"))
    (tmp_path / "events").mkdir()
    (tmp_path / "events/own.txt").write_bytes((small / "events.txt").read_bytes())
    (tmp_path / "events/other.csv").write_text("Zeit,lat,lon,depth\n2011-03-25 23:32:36,1,2,3\n")
    source = local_source(small) | {"events": str(tmp_path / "events")}
    (tmp_path / "run.yaml").write_text(
        f"{{stations: {tmp_path}/list.csv, source: {source}, inversion: {{dispersion: {tmp_path}/curve.csv}}, "
        f"download: {{cache: {tmp_path}/cache}}}}"
    )
    printed = lithoflow(tmp_path, "check", "run.yaml")
    assert re.search(
        r"curve.csv: 1 rows of wave, kind, period.*\n.*'Fehler'.*line 3 \(no velocity\)", printed
    )
    assert (
        "own.txt: 4 rows of 'EventID' as id" in printed
        and "other.csv, line 1: the header has no time" in printed
    )
    findings = Plan(Configuration(read_config_files([tmp_path / "run.yaml"]))).unread_files()["SY.SMALL"]
    assert {found.code for found in findings} == {"table_in_doubt", "table_partly_used", "table_not_read"}
