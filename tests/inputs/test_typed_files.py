import re
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lithoflow.earth.models import load_model
from lithoflow.errors import InputError
from lithoflow.formats.events.catalogues import parse_catalogue, read_catalogue
from lithoflow.formats.stations.station_xml import read_channels, read_station_xml
from lithoflow.inputs.dates import parse_date
from lithoflow.inputs.model_files import read_model_rows
from lithoflow.inputs.station_list import read_station_list

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "latin-1"]


@pytest.mark.parametrize(
    "text",
    [
        "2015-03-25",
        "2015/3/25",
        "20150325",
        "25.03.2015",
        "25/03/2015",
        "3/25/2015",
        "25 March 2015",
        "Mar 25, 2015",
        "25-MAR-2015",
        "2015-084",
        "2015-03-25T00:00:00Z",
        "2015-03-25 02:00+02:00",
        "3/25/2015 12:00:00 AM",
    ],
)
def test_spellings_of_a_date(text):
    assert parse_date(text) == datetime(2015, 3, 25, tzinfo=UTC)


@pytest.mark.parametrize(
    "text", ["03/04/2015", "03-04-2015", "25/03/15", "2015", "42088", "2015-02-30", "soon"]
)
def test_doubtful_dates_are_refused_by_name(text):
    with pytest.raises(InputError, match=text):
        parse_date(text)


@given(st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1), timezones=st.just(UTC)))
def test_iso_dates_round_trip(moment):
    assert parse_date(moment.isoformat()) == moment


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "text",
    [
        "network,station\nNO,1E3\nIU,ANMO\n",
        "Station list, été\r\n\r\nSTA;Net;Lat\r\n1e3;no;1,5\r\n;;\r\n anmo ;iu;2\r\n",
        "id\nNO.1E3\n\nIU.ANMO",
        "NO.1E3\nIU.ANMO\n",
        "#Network|Station|Latitude\nNO|1E3|5\nIU|ANMO|6\n",
    ],
)
def test_station_lists(tmp_path, text, encoding):
    (tmp_path / "stations.csv").write_bytes(text.encode(encoding))
    assert read_station_list(tmp_path / "stations.csv") == [{"id": "NO.1E3"}, {"id": "IU.ANMO"}]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "text",
    [
        "35.5 6.3 3.6 2.8\n0 8.1 4.5 3.3",
        "Modèle 2\r\nH;Vp;Vs;Rho\r\n35,5;6,3;3,6;2,8\r\n;;;\r\n0;8,1;4,5;3,3\r\n",
        "35,5\t6,3\t3,6\t2,8\n0\t8,1\t4,5\t3,3\n",
        "thickness (km),Vs,Vp,density\n35.5,3.6,6.3,2.8\n0,4.5,8.1,3.3 # mantle\n",
    ],
)
def test_layer_tables(tmp_path, text, encoding):
    (tmp_path / "model.txt").write_bytes(text.encode(encoding))
    assert read_model_rows(tmp_path / "model.txt").rows == [[35.5, 6.3, 3.6, 2.8], [0, 8.1, 4.5, 3.3]]


@pytest.mark.parametrize(
    ("name", "head", "middle"), [("m.tvel", "mine - P\nmine - S\n", ""), ("M.ND", "", "mantle\n")]
)
def test_taup_models(tmp_path, name, head, middle):
    (tmp_path / name).write_text(
        f"{head}0 6.3 3.6 2.8\n35 6.3 3.6 2.8\n{middle}35 8.1 4.5 3.3\n90 8.1 4.5 3.3\n", "utf-16"
    )
    assert load_model(tmp_path / name).crust().rows.tolist() == [[35, 6.3, 3.6, 2.8], [0, 8.1, 4.5, 3.3]]


@pytest.mark.parametrize(
    ("first", "message"),
    [
        ("35 6300 3600 2.8", "line 1: .* look like m/s"),
        ("35 3.6 6.3 2.8", "Vs 6.3 is above"),
        ("35 6.3 3.6 2800", "kg/m"),
        ("35000 6.3 3.6 2.8", "metres"),
        ("#DIV/0! 6.3 3.6 2.8", "'#DIV/0!' is not a number"),
        ("35 6.3 3.6", "four numbers"),
        ("35 6.3 3.6x 2.8", "'3.6x' is not a number"),
        ("depth vp vs rho\n0 6.3 3.6 2.8", "thicknesses, not depths"),
    ],
)
def test_wrong_models_are_named(tmp_path, first, message):
    (tmp_path / "model.txt").write_text(f"{first}\n0 8.1 4.5 3.3\n")
    with pytest.raises(InputError, match=message):
        read_model_rows(tmp_path / "model.txt")


@pytest.mark.parametrize(
    "name",
    ["model96", "model_bottom_depths", "model_infinite_half_space", "model_no_density", "model_vp_vs_ratio"],
)
def test_models_in_other_forms(shared, name):
    model = load_model(shared / f"typed/{name}.txt")
    assert model.tops.tolist() == [0, 20, 35] and model.vs == pytest.approx([3.36, 3.75, 4.47], abs=0.04)
    assert model.density == pytest.approx([2.7, 2.9, 3.3], abs=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "top (km), Vp (km/s), Poisson\n0, 6.3, 0.2576\n35.5, 8.1, 0.2768",
        "Thickness (m)\tVp (m/s)\tVs (m/s)\tRho (kg/m3)\n35500\t6300\t3600\t2800\n0\t8100\t4500\t3300",
        "35.5 6.3 3.6\n9999 8.1 4.5",
    ],
)
def test_headings_and_their_units_are_followed(tmp_path, text):
    (tmp_path / "model.txt").write_text(text)
    rows = read_model_rows(tmp_path / "model.txt").rows
    assert rows[0][:3] + rows[1][:3] == pytest.approx([35.5, 6.3, 3.6, 0, 8.1, 4.5], abs=0.001)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("20 5.8 1.73 2.7\n0 8 1.8 3.3", "looks like Vp/Vs"),
        ("20 6 3.4 2.7\n35 6.5 3.7 2.9\n120 8 4.5 3.3", "thicknesses or depths"),
    ],
)
def test_an_ambiguous_model_is_refused(tmp_path, text, message):
    (tmp_path / "model.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read_model_rows(tmp_path / "model.txt")


def test_station_lists_with_remarks_spaces_and_epochs(shared):
    for name in ("comment", "space"):
        assert read_station_list(shared / f"typed/stations_{name}.txt") == [
            {"id": "IU.ANMO"},
            {"id": "GE.STU"},
        ]
    assert read_station_list(shared / "typed/stations_two_epochs.txt") == [
        {"id": "IU.ANMO", "start": "1989-08-29T00:00:00"}
    ]


@pytest.mark.parametrize(
    ("name", "magnitudes"),
    [("blank_mw", [4.2]), ("isc", [9.1, 6.1]), ("magnitude_heading", [3.2]), ("short_headings", [6.2])],
)
def test_catalogues_keep_their_magnitudes(shared, name, magnitudes):
    assert [event.magnitude for event in read_catalogue(shared / f"typed/events_{name}.csv")] == magnitudes


@pytest.mark.parametrize("heading", ["M", "ML", "Mww", "mag_mb", "Magnitude [Richter]"])
def test_any_magnitude_heading_below_a_long_comment_with_depths_negative_downwards(heading):
    rows = (
        "# licence\n" * 60
        + f"#date,lat,lon,depth,magType,{heading}\n2011-05-15 13:08:15,0.4,-25.6,-118,ml,3.2\n"
    )
    assert parse_catalogue(rows.encode(), "events.csv")[0][4:6] == (118, 3.2)


def test_xml_in_its_declared_encoding(shared):
    root = read_station_xml(shared / "typed/inventory_cp1251.xml")
    assert re.search("[а-я]{4}", read_channels(root, "CX.PB01", "")[0].site)
