"""What real data centres are known to do, each taught to the server on loopback."""

import json
import re
from copy import deepcopy

import obspy
import pytest
from lxml import etree
from obspy.core.inventory.util import DataAvailability

from lithoflow.acquire.download.station_search import search_stations
from lithoflow.acquire.sources import WindowSettings
from lithoflow.formats.stations.station_xml import read_station_xml
from lithoflow.formats.stations.station_xml_writing import merged, serialise
from lithoflow.formats.waveforms import miniseed
from lithoflow.services import web
from lithoflow.services.cache.waveforms import forget_absences, source_folder
from lithoflow.services.credentials import load_credentials
from lithoflow.services.providers import base_url, canonical, centre_of
from lithoflow.settings.loading import Configuration
from tests.support.archives import assert_clean, fetch
from tests.support.runs import OBSPY
from tests.support.services import STREAM_ERROR, Centre, spoilt, with_odd_fraction

MIDDLE = obspy.UTCDateTime(2018, 1, 1)
ALWAYS = "1990-01-01T00:00:00 2599-01-01T00:00:00"


def sizes(centre):
    return [len(lines) for lines in centre.requests("dataselect")]


def lost(result, clean):
    return {key: status for key, status in result.status.items() if status != clean.status[key]}


def record_at(centre, clean, event):
    """A record in the middle of an event's P window."""
    onset = clean.p.onset[event].item() / 1e9
    return next(record for _, first, last, record in centre.records if first <= onset <= last)


def test_a_gateway_s_limit_is_found_and_kept(centre, clean, tmp_path):
    centre.most_lines, centre.too_large = 1, 504
    assert_clean(fetch(centre, tmp_path, download={"retries": 1}), clean)
    assert sum(size > 1 for size in sizes(centre)) <= 6
    centre.log.clear()
    fetch(centre, tmp_path, prf={"window": [-40, 90]})
    assert set(sizes(centre)) == {1}


@pytest.mark.long
@pytest.mark.parametrize("kind", ["record", "tail", "stream_error"])
def test_damage_that_repeats_costs_its_own_window(centre, clean, tmp_path, kind):
    bad, sound = record_at(centre, clean, 1), centre.RequestHandlerClass.dataselect
    marked = {"record": spoilt(bad), "tail": bad[:700] + b"<end>", "stream_error": STREAM_ERROR + b"<end>"}[
        kind
    ]
    centre.rewrite = lambda record: marked if record == bad else record
    handler = type("Stopping", (centre.RequestHandlerClass,), {})
    handler.dataselect = lambda self, lines: (200, sound(self, lines)[1].partition(b"<end>")[0])
    centre.RequestHandlerClass = handler
    result = fetch(centre, tmp_path)
    assert lost(result, clean) == {("small0001", "P"): "corrupt_file"}
    assert result.state["status"] == "" and "damaged_at_source" in result.findings
    centre.rewrite = lambda record: record
    forget_absences(tmp_path, "SY.SMALL")
    assert_clean(fetch(centre, tmp_path), clean)


def test_a_service_that_only_breaks_off_settles_nothing(centre, clean, tmp_path):
    centre.rewrite = lambda record: STREAM_ERROR
    assert fetch(centre, tmp_path).state["status"] == "incomplete"
    centre.rewrite = lambda record: record
    assert_clean(fetch(centre, tmp_path), clean)


@pytest.mark.parametrize(
    "name", ["microsecond_wrap", "single_record_plus_noise_record", "various_noise_records"]
)
def test_odd_records_are_read_as_obspy_reads_them(name):
    path = OBSPY / f"io/mseed/tests/data/{name}.mseed"
    entries, damaged = miniseed.scan(path.read_bytes())
    starts = sorted(trace.stats.starttime.timestamp for trace in obspy.read(path))
    assert not damaged and sorted(entry.start for entry in entries) == pytest.approx(starts, abs=1e-5, rel=0)


def test_a_fraction_of_10000_costs_nothing(copy, tmp_path):
    for trace in copy.stream:
        trace.stats.starttime = obspy.UTCDateTime(round(trace.stats.starttime.timestamp))
    healthy = copy.acquire()
    with Centre(copy.folder) as centre:
        centre.rewrite = with_odd_fraction
        assert_clean(fetch(centre, tmp_path), healthy)
        assert sum(with_odd_fraction(record) != record for *_, record in centre.records) >= 6


@pytest.mark.parametrize("service", ["station", "event"])
@pytest.mark.parametrize("fault", ["404", "404_page"])
def test_a_404_is_not_absence(centre, clean, tmp_path, service, fault):
    centre.fault = lambda name: fault if name == service else None
    assert fetch(centre, tmp_path, download={"retries": 1}).state["status"] == "incomplete"
    centre.fault = lambda name: None
    assert_clean(fetch(centre, tmp_path), clean)


def as_the_first_release_left_it(folder):
    for path in folder.glob("fdsn-1/*/events-*/*.json"):
        path.unlink()
    for path in folder.glob("fdsn-1/*/*/waveforms/*.json"):
        note = json.loads(path.read_text())
        path.write_text(
            json.dumps({key: note[key] for key in ("answered", "present", "has_data", "signed_in")})
        )


def test_asking_again_heals_an_old_empty_period(centre, clean, tmp_path):
    centre.fail_with("event", "204")
    fetch(centre, tmp_path)
    as_the_first_release_left_it(tmp_path)
    assert "empty_catalogue" in fetch(centre, tmp_path).findings
    forget_absences(tmp_path, "SY.SMALL")
    assert_clean(result := fetch(centre, tmp_path), clean)
    assert not result.findings


def flipped(content):
    return content[:5000] + bytes([content[5000] ^ 1]) + content[5001:]


@pytest.mark.long
@pytest.mark.parametrize(
    ("pattern", "spoil", "old"),
    [
        ("events-*/*.txt", lambda content: b"", False),
        ("events-*/*.txt", lambda content: content[: content.rfind(b"\n", 0, -1) + 1], False),
        ("events-*/*.txt", lambda content: content[:-30], True),
        ("*/inventory.xml", lambda content: content[:500], True),
        ("*/waveforms/*.mseed", lambda content: content[: len(content) // 8192 * 4096], False),
        ("*/waveforms/*.mseed", lambda content: content[: len(content) // 8192 * 4096], True),
        ("*/waveforms/*.mseed", lambda content: content[:-100], True),
        ("*/waveforms/*.mseed", lambda content: b"", True),
        ("*/waveforms/*.mseed", flipped, False),
        ("*/waveforms/*.json", lambda content: b"", False),
    ],
)
def test_a_damaged_cache_is_refilled(centre, clean, tmp_path, pattern, spoil, old):
    fetch(centre, tmp_path)
    if old:
        as_the_first_release_left_it(tmp_path)
    path = min(tmp_path.glob(f"fdsn-1/*/{pattern}"))
    path.write_bytes(spoil(path.read_bytes()))
    assert_clean(result := fetch(centre, tmp_path), clean)
    centre.log.clear()
    fetch(centre, tmp_path)
    assert centre.log == [] and not result.findings


def test_a_catalogue_that_always_breaks_off_at_a_line_is_completed(centre, clean, tmp_path):
    sound = centre.RequestHandlerClass.reply

    def one_event_only(self, status, content, **options):
        if content.startswith(b"#Event"):
            content, options = b"".join(content.splitlines(True)[:2]), {"length": False}
        sound(self, status, content, **options)

    centre.RequestHandlerClass = type("Brief", (centre.RequestHandlerClass,), {"reply": one_event_only})
    assert_clean(fetch(centre, tmp_path), clean)


@pytest.mark.long
@pytest.mark.parametrize("router", ["FEDERATOR", "EIDA-ROUTING"])
@pytest.mark.parametrize("split", ["time", "channel", "listed twice"])
def test_a_station_split_over_two_centres(centre, small, clean, tmp_path, router, split):
    with Centre(small) as other, Centre(small) as routing:
        everything = centre.records
        if split == "time":
            centre.records = [record for record in everything if record[1] < MIDDLE.timestamp]
            selections = (
                f"* BH? 1990-01-01T00:00:00 {MIDDLE.isoformat()}",
                f"-- BH* {MIDDLE.isoformat()} 2599-01-01",
            )
        elif split == "channel":
            centre.records = [record for record in everything if record[0][3] == "BHZ"]
            for server, letters in ((centre, "Z"), (other, "NE")):
                server.inventory[0][0].channels = [c for c in server.inventory[0][0] if c.code[-1] in letters]
            selections = f"* BHZ {ALWAYS}", f"* BHN {ALWAYS}\nSY SMALL * BHE {ALWAYS}"
        else:
            centre.records, selections = [], (f"* * {ALWAYS}",) * 2
        other.records = [record for record in everything if record not in centre.records]
        routing.routes = list(zip((centre, other), selections))
        source, options = (
            {"waveforms": router, "events": centre.url},
            {"routing_url": f"{routing.url}/routing/1/query"},
        )
        assert_clean(fetch(centre, tmp_path, source, download=options), clean)
        (query,) = routing.requests("routing")
        assert "BH?" in query["channel"] and query["starttime"].startswith("2015")
        assert split != "time" or sizes(centre) == sizes(other) == [4]


def close_from_the_middle(centre):
    station = centre.inventory[0][0]
    later = deepcopy(station.channels)
    for before, after in zip(station.channels, later):
        before.end_date, after.start_date, after.restricted_status = MIDDLE, MIDDLE, "closed"
    station.channels += later
    centre.closed_from, centre.token = MIDDLE.timestamp, "s3cret-token"


def test_an_embargo_is_no_absence(centre, clean, tmp_path, monkeypatch):
    close_from_the_middle(centre)
    result = fetch(centre, tmp_path)
    assert [result.status[f"small000{n}", "P"] for n in range(4)] == [
        "used",
        "used",
        "restricted",
        "restricted",
    ]
    assert result.state["status"] == "restricted"
    monkeypatch.setenv("LITHOFLOW_TOKEN", "s3cret-token")
    monkeypatch.setenv("LITHOFLOW_DATA_CENTRE", "GEOFON")
    assert "those given are for https://geofon.gfz.de" in fetch(centre, tmp_path).state["detail"]
    monkeypatch.setenv("LITHOFLOW_DATA_CENTRE", centre.url)
    assert_clean(fetch(centre, tmp_path), clean)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"USER": "ada", "PASSWORD": "wrong"}, "user name or the password"),
        ({"TOKEN": "s3cret-token"}, "the token: it has expired"),
        ({"EIDA_TOKEN_FILE": __file__}, "EIDA token: it has expired"),
    ],
)
def test_refused_credentials_get_their_own_words_and_one_try(centre, tmp_path, monkeypatch, values, words):
    centre.login, centre.token, centre.expired = ("ada", "right"), "s3cret-token", True
    for key, value in (values | {"DATA_CENTRE": centre.url}).items():
        monkeypatch.setenv(f"LITHOFLOW_{key}", value)
    state = fetch(centre, tmp_path).state
    assert state["status"] == "restricted" and words in state["detail"]
    assert len(centre.requests("dataselect") + centre.requests("auth")) <= 3


def test_credentials_follow_known_aliases_and_no_other_host(tmp_path):
    (tmp_path / "secrets.yaml").write_text("GEOFON: {token: a}\nRESIF: {token: b}\nODC: {token: c}")
    known = load_credentials(str(tmp_path / "secrets.yaml"))
    for url in ("http://geofon.gfz-potsdam.de", "https://seisdata.epos-france.fr", "http://orfeus-eu.org:80"):
        assert centre_of(url) in known and canonical(url).startswith("https://")
    for url in ("https://geofon.gfz.de.example.org", "https://geofon.gfz.de:8443", "https://gfz.de"):
        assert centre_of(url) not in known


def test_resif_goes_to_its_successor_and_keeps_its_cache(tmp_path):
    assert base_url("resif") == base_url("EPOSFR")
    assert source_folder(tmp_path, "RESIF") == source_folder(tmp_path, "https://ws.resif.fr")


def test_a_reused_temporary_code_is_listed_with_its_years(centre, tmp_path):
    first = centre.inventory[0]
    centre.inventory.networks.append(second := first.copy())
    for network, year, name in ((first, 2015, "Rift"), (second, 1997, "Craton")):
        network.code, network.description, network[0].code = "XA", name, name.upper()
        for node in (network, network[0], *network[0]):
            node.start_date, node.end_date = obspy.UTCDateTime(year, 1, 1), obspy.UTCDateTime(year + 2, 6, 1)

    def search(**period):
        config = {
            "stations": ["XA.*"],
            "source": centre.source,
            "download": {"cache": str(tmp_path)},
        } | period
        settings = Configuration(config).station("XA.*")
        window_settings = WindowSettings.from_settings("XA.*", settings)
        return search_stations(
            [vars(window_settings) | {"source": window_settings.source.model_dump()}], settings.download
        )

    result = search()
    assert (
        result["stations"] == []
        and "1997 to 1999 (Craton); 2015 to 2017 (Rift)" in result["failures"]["XA.*"].message
    )
    assert search(start="1997-01-01", end="2000-01-01") == {"stations": ["XA.CRATON"], "failures": {}}


def test_the_first_retry_and_a_slow_answer_are_told(centre, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(web, "_PATIENCE", 0.05)
    centre.delay = 0.2
    centre.fail_with("station", "503", "503")
    fetch(centre, tmp_path)
    told = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
    assert sum("status 503" in line for line in told) == 1 and "no answer after" in told[0]


def test_the_cost_is_stated_and_the_largest_events_come_first(centre, clean, tmp_path, caplog):
    centre.fault = lambda service: "503" if len(centre.requests("dataselect")) > 1 else None
    result = fetch(centre, tmp_path, download={"windows_per_request": 2, "retries": 0})
    assert re.match(
        r"SY.SMALL: fetching 8 windows, 4 requests and \d+ MB .* likely in", caplog.records[0].getMessage()
    )
    assert result.p.magnitude.values.tolist() == [clean.p.magnitude.max().item()]


def test_further_sensors_that_the_metadata_rule_out_are_not_asked(centre, clean, tmp_path):
    station, centre.records = centre.inventory[0][0], []
    for location in ("10", "20", "30", "40"):
        for channel in deepcopy(station.channels[:3]):
            channel.location_code = location
            station.channels.append(channel)
            if location == "10":
                channel.restricted_status = "closed"
            elif location == "20":
                channel.data_availability = DataAvailability(
                    obspy.UTCDateTime(2000, 1, 1), obspy.UTCDateTime(2001, 1, 1)
                )
            elif location == "30":
                channel.code, channel.azimuth, channel.dip = "BH" + "ABC"["ZNE".index(channel.code[-1])], 0, 0
    result = fetch(centre, tmp_path)
    assert [lines[0].split()[2] for lines in centre.requests("dataselect")] == ["--", "--", "40", "40"]
    assert result.state["status"] == ""


def test_station_xml_stays_valid_from_every_version():
    schemas = {
        version: etree.XMLSchema(etree.parse(str(OBSPY / f"io/stationxml/data/fdsn-station-{version}.xsd")))
        for version in ("1.0", "1.1", "1.2")
    }
    paths = [
        path
        for path in OBSPY.glob("io/stationxml/tests/data/*.xml")
        if b"FDSNStationXML" in path.read_bytes()
    ]
    valid = [
        root
        for root in map(read_station_xml, paths)
        if any(schema.validate(root) for schema in schemas.values())
    ]
    assert len(valid) > 10 and any(root.get("schemaVersion") == "1.0" for root in valid)
    for root in valid:
        written = etree.fromstring(serialise(merged([root])))
        schemas[written.get("schemaVersion")].assertValid(written)


@pytest.mark.long
@pytest.mark.parametrize("per_request", [20, 50])
def test_bbsr_through_a_gateway_that_also_fails_six_windows(shared, tmp_path, per_request):
    with Centre(shared / "bbsr") as centre:
        period = {"station": "IU.BBSR", "start": "2002-01-01", "end": "2020-01-01"}
        healthy = fetch(centre, tmp_path / "healthy", **period)
        failing = set(centre.requests("dataselect")[0][3:9])
        centre.log.clear()
        centre.most_lines, centre.too_large = 10, 504
        centre.fault = lambda service: "500" if failing & set(centre.log[-1][1]) else None
        options = {"windows_per_request": per_request, "retries": 1}
        result = fetch(centre, tmp_path, **period, download=options)
        assert result.state["status"] == "incomplete" and set(lost(result, healthy).values()) == {
            "download_failed"
        }
        assert result.p.sizes["record"] >= healthy.p.sizes["record"] - 6 > 60 and len(sizes(centre)) < 100
        centre.fault = lambda service: None
        assert_clean(fetch(centre, tmp_path, **period, download=options), healthy)
