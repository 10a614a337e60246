from hypothesis import given
from hypothesis import strategies as st

from lithoflow.jobs.printed_findings import forget_printed, is_news
from lithoflow.products.causes import cause_of, sort_by_cause
from lithoflow.products.finding_codes.table import CODES
from lithoflow.products.findings import Finding


def found(code):
    return Finding(code, CODES[code].severity, code, "")


def test_an_array_s_findings_are_said_once_with_a_count_and_the_weightiest_first():
    everywhere = [
        "hk_rival",
        "hk_uncertain",
        "inversion_wide",
        "few_harmonics",
        "elevation_unknown",
        "vp_assumed",
    ]
    by_station = {f"XX.N{number}": list(map(found, everywhere)) for number in range(30)}
    by_station["XX.N3"] += map(found, ["angle_uncertain", "cover"])
    by_station["XX.N4"] += map(found, ["azimuth_doubted", "no_data"])
    causes = sort_by_cause(by_station)
    assert [(cause.name, len(cause.stations)) for cause in causes.shown] == [
        ("no_data", 1),
        ("orientation_uncertain", 2),
        ("moho_unresolved", 30),
        ("hk_unresolved", 30),
        ("one_sided_events", 30),
        ("elevation_unknown", 30),
    ]
    assert [cause.name for cause in causes.notes] == ["vp_assumed", "cover"] and not causes.further


@given(st.lists(st.lists(st.sampled_from(sorted(CODES)), max_size=30), max_size=12))
def test_at_most_ten_are_shown_and_none_is_lost(codes):
    by_station = {
        f"XX.N{number}": list(map(found, station_codes)) for number, station_codes in enumerate(codes)
    }
    causes = sort_by_cause(by_station)
    listed = [(cause.name, station) for part in causes for cause in part for station in cause.stations]
    assert len(causes.shown) <= 10
    assert sorted(listed) == sorted(
        {(cause_of(finding), name) for name, many in by_station.items() for finding in many}
    )


def test_codes_of_one_cause_are_equally_grave():
    severities = {(cause_of(found(code)), description.severity) for code, description in CODES.items()}
    assert len(severities) == len(dict(severities))


def test_jobs_print_a_cause_once_in_a_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    codes = ["angle_uncertain", "azimuth_doubted", "hk_rival", "cover", "no_data", "no_data"]
    assert [is_news(found(code)) for code in codes] == [True, False, False, False, True, False]
    forget_printed()
    assert is_news(found("no_data"))


def test_a_cause_gives_the_same_reason_as_the_station_s_page():
    findings = [found("inversion_not_converged"), found("inversion_wide")]
    (cause,) = sort_by_cause({"XX.A": findings}).shown
    assert cause.example.code == "inversion_wide"
