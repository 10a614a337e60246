"""Findings on the data, the clock and the sensor: severity, wording and remedy."""

BY_TOPIC: dict[str, dict[str, tuple[str, str, str]]] = {
    "data": {
        "incomplete": (
            "error",
            "{detail}",
            "A service failed, and the products hold what arrived. Run again.",
        ),
        "restricted": ("error", "{detail}", "Give credentials that open these data, and run again."),
        "not_found": (
            "error",
            "{detail}",
            "For a data centre, run `lithoflow ask-again` once it is mended.",
        ),
        "bad_input": ("error", "{detail}", "Mend the input that the message names."),
        "no_data": (
            "error",
            "no record is usable; records.csv says why",
            "See the reasons in `records.csv`.",
        ),
        "damaged_files": (
            "caution",
            "{count} damaged or unreadable waveform files, such as {path}",
            "Replace them, or move them out of `source.waveforms`.",
        ),
        "no_files": ("error", "{detail}", "`lithoflow check` lists what the files hold."),
        "codes_unlisted": (
            "caution",
            "the files also hold {files}, which the metadata lack, so those records are not used",
            "Add it to the metadata. If it is the same sensor, set `acquire.rename`.",
        ),
        "day_files_misnamed": (
            "caution",
            "{count} day files of {station} hold records of {held}, and are not used, such as {path}",
            "Correct the records' codes, or move the files to that station's folder.",
        ),
        "records_mended": (
            "note",
            "a gap or a clock step of about a sample was mended in the records of {count} events",
            "None.",
        ),
        "gains_not_applied": (
            "caution",
            "the records seem to be in physical units already, so they were not divided by the metadata's gains",
            "Say which they are with `acquire.units`.",
        ),
        "codes_differ": (
            "error",
            "the files have the channel codes {files}, but the metadata {metadata}: use acquire.rename: {example}",
            "Each key is a channel code in the files, and its value the one in the metadata.",
        ),
        "codes_joined": (
            "note",
            "the files' channel codes {files} were taken for the metadata's {metadata}",
            "None.",
        ),
        "channels_assumed": (
            "caution",
            "{source} has the station but lists no channels, so their gains are taken to be equal",
            "Give metadata at the level of channels or responses, if there are any.",
        ),
        "files_not_read": (
            "caution",
            "{count} files were not read: {kind}, such as {names}",
            "If they hold recordings, store those as miniSEED or SAC.",
        ),
        "files_unused": (
            "caution",
            "{count} files look like this station's data but were not used: {names} (the first: {reason})",
            "results/files.csv gives each reason. List their station, correct their codes or names, or set "
            "`acquire.rename`.",
        ),
        "other_files": ("note", "{count} files hold no waveforms: {kind}, such as {names}", "None."),
        "table_partly_used": (
            "note",
            "{path}: not used: {parts}",
            "None, if they are not meant to be. `lithoflow check` prints what each table was taken to say.",
        ),
        "table_in_doubt": (
            "caution",
            "{path} may be misread: {doubts}",
            "Use the headings of docs/own-data.md. `lithoflow check` prints what each table was taken to say.",
        ),
        "table_not_unicode": (
            "note",
            "{path} is not Unicode, so its names were read as Western text",
            "If they come out garbled, save it as UTF-8.",
        ),
        "table_not_read": ("caution", "a table was passed over: {why}", "Mend its header, or move it away."),
        "no_magnitudes": (
            "caution",
            "the catalogue has no magnitudes, so the limits on them do nothing",
            "If it has such a column, head it `magnitude`.",
        ),
        "short_p_windows": (
            "note",
            "{count} P records lack up to {seconds:.0f} s of their window, which were filled with noise or silence",
            "Longer files, if there are any.",
        ),
        "window_shortened": (
            "note",
            "the files are short, so {section}.window was cut to {start:g} to {end:g} s",
            "Longer files, if deeper conversions or later multiples are wanted.",
        ),
        "damaged_at_source": (
            "caution",
            "the data centre's copy of {count} records is damaged",
            "Tell the data centre. Once it is mended, run `lithoflow ask-again`.",
        ),
        "empty_catalogue": (
            "caution",
            "the cached catalogue has no event from {first} to {last}, and lithoflow 0.1 stored some failures so",
            "Run `lithoflow ask-again`.",
        ),
        "credentials_unused": (
            "caution",
            "the credentials for {centres} were never used: no station's data lie there",
            "Name the data centre that serves the data. `lithoflow check --online` shows which that is.",
        ),
        "unreadable_events": ("caution", "{count} unreadable events ({detail})", "Mend the catalogue."),
        "unknown_exclusions": (
            "caution",
            "exclude lists ids that are not among the events: {ids}",
            "Copy the ids from `records.csv`.",
        ),
        "dead_channel": (
            "caution",
            "dead channel in {count} records ({detail})",
            "Check the sensor and its gain.",
        ),
        "records_lost": (
            "caution",
            "{count} of {total} {kind} records are refused as {status} ({detail})",
            "See that reason in docs/troubleshooting.md.",
        ),
        "copies_retimed": (
            "note",
            "{count} events have two copies whose clocks differ by up to {seconds:.2g} s; the later was used",
            "None: receiver functions are the same from either.",
        ),
        "better_copy_used": (
            "note",
            "copies of {count} events disagree, and those with the better quality code were used",
            "None.",
        ),
        "no_windows": (
            "note",
            "no {product}: no event had a usable window; see records.csv",
            "Lengthen the period, or see the reasons in `records.csv`.",
        ),
        "all_rejected": (
            "note",
            "no {product}: all records were rejected ({reasons})",
            "See those reasons in `records.csv`.",
        ),
        "earlier_note": (
            "note",
            "{text}",
            "The product is from lithoflow 0.1. Run again to get its findings.",
        ),
    },
    "time and place": {
        "clock_error": (
            "caution",
            "P is recorded {periods}; the records were realigned",
            "Check the recorder's clock, the time zones of the archive and the catalogue, and the coordinates.",
        ),
        "coordinates_suspect": (
            "caution",
            "the station's coordinates may be wrong: P's delays fit a place about {distance:.0f} km to the {direction}",
            "Check its latitude and longitude before its clock.",
        ),
        "no_p_arrivals": (
            "caution",
            "P is where it is predicted in only {count} of {total} windows",
            "Unless the site is very noisy, check the clock, the coordinates and the catalogue's time zone.",
        ),
        "timing_scattered": (
            "caution",
            "{count} of {total} P arrivals miss their predicted times, with no pattern; those events are left out",
            "Check the catalogue's depths and origin times, the coordinates and the clock.",
        ),
        "timing_follows_depth": (
            "caution",
            "P of {count} events, above all the deep ones, is up to {delay:.0f} s off; they are left out",
            "Check the catalogue's depths and their unit.",
        ),
        "timing_follows_catalogue": (
            "caution",
            "P is {delay} for the events from {name}, and on time for the others; {outcome}",
            "Check that catalogue's time zone, and that it gives hypocentres and not centroids.",
        ),
        "channel_lag": (
            "caution",
            "of the horizontals of {sensor}, {lags} against the vertical; they were realigned",
            "Check the channels' start times.",
        ),
        "horizontals_late": (
            "caution",
            "the horizontals of {sensor} follow the vertical by {lag:.1f} s: a timing fault, or very soft ground",
            "Check the channels' start times.",
        ),
        "origin_confirmed": (
            "note",
            "{count} origin times were guessed from SAC's reference time, and the P arrivals confirm them",
            "None.",
        ),
        "origin_guessed": (
            "caution",
            "{count} origin times were guessed from SAC's reference time, but P does not fit them; they are left out",
            "Set `o`, or give `source.events`.",
        ),
        "origin_unchecked": (
            "caution",
            "{count} origin times were guessed from SAC's reference time, and not checked against P",
            "Set `o`, or give `source.events`.",
        ),
        "several_sites": (
            "caution",
            "the station code served at sites {distance:.0f} km apart: the results are for {place}, without {count} "
            "events of {first} to {last} recorded elsewhere",
            "Run each site with its own `start` and `end`, or raise `acquire.max_site_distance`.",
        ),
        "coordinates_disagree": (
            "caution",
            "the metadata put the station both at {used}, which is used, and at {other}",
            "Mend the coordinates.",
        ),
        "placeholder_coordinates": (
            "caution",
            "the station's coordinates, {place}, look like a placeholder",
            "Give the true ones.",
        ),
        "elevation_placeholder": (
            "note",
            "the elevation of {elevation:g} m is a placeholder, and counts as unknown",
            "Give the true one.",
        ),
        "elevation_unknown": (
            "note",
            "no elevation is stated, so the inversion does not know what thickness of crust to expect",
            "Give the elevation in the metadata, or in SAC's `stel`.",
        ),
        "sensor_buried": ("note", "the sensor is {depth:.0f} m below the ground", "None."),
        "depth_taken_for_water": (
            "caution",
            "the sensor is {depth:.0f} m below a ground of exactly 0 m, which is taken for the sea's surface",
            "For a borehole, give its elevation or set `inversion.water_depth: 0`.",
        ),
        "depth_taken_for_burial": (
            "note",
            "the sensor is {depth:.0f} m below a ground of exactly 0 m, on or near land, and is taken as buried",
            "For a sensor on the seafloor, set `inversion.water_depth`.",
        ),
        "below_sea_level_inland": (
            "caution",
            "the ground is given as {depth:.0f} m below sea level, but {distance:.0f} km inland; the sensor is taken "
            "as buried",
            "For a sensor under water, check the coordinates or set `inversion.water_depth`.",
        ),
        "water_inland": (
            "caution",
            "the sensor is taken to lie under {depth:.0f} m of water, but its place is {distance:.0f} km inland",
            "Check the coordinates. For a deep mine, set `inversion.water_depth: 0`.",
        ),
        "levels_differ": (
            "note",
            "{count} records give the sensor another depth or elevation; that of most records is used",
            "If the sensor was moved, choose one period with `start` and `end`.",
        ),
        "odd_coordinates": (
            "note",
            "the station's coordinates, {place}, look like a placeholder, but the P arrivals fit them",
            "None.",
        ),
    },
    "sensor": {
        "bad_orientation": (
            "caution",
            "{count} records have channels of unknown azimuth or dip ({detail})",
            "Give the components as recorded, or their azimuths and dips.",
        ),
        "geophones": (
            "note",
            "the sensor is a geophone, which records little below 0.1 Hz",
            "None: expect few S receiver functions and PmP picks, and weak multiples.",
        ),
        "sensor_turned": (
            "caution",
            "the sensor is misoriented by {angles}",
            "Use `stations_corrected.xml` in other work, and tell the network's operator.",
        ),
        "horizontals_mirrored": ("caution", "{fault}", "Check the wiring, and the azimuths in the metadata."),
        "half_turn": (
            "caution",
            "misorientation of about 180°, or else the vertical is reversed: the two look alike",
            "Compare the sign of P with a neighbour's. Receiver functions are the same either way.",
        ),
        "azimuth_unmeasured": (
            "caution",
            "too little evidence of the misorientation ({evidence}): the metadata's azimuth is kept",
            "Add events, or give `orientation.angle`.",
        ),
        "azimuth_doubted": (
            "caution",
            "too little evidence of the misorientation ({evidence}): the metadata's azimuth is kept, although the "
            "events point to about {angle:.0f}°",
            "Add events, or give `orientation.angle`.",
        ),
        "no_orientation": (
            "note",
            "no P receiver function to measure the misorientation with: the metadata's azimuths are kept",
            "Add P records, or give `orientation.angle`.",
        ),
        "angle_given": ("note", "misorientation set to {angle:g}° by the configuration", "None."),
        "angle_given_and_measured": (
            "note",
            "misorientation set to {angle:g}° by the configuration, measured {measured:.0f}°",
            "If the two differ, check `orientation.angle`.",
        ),
        "angle_may_be_biased": (
            "note",
            "back-azimuths allow only {terms} of 5 harmonics, so the misorientation's error allows for structure",
            "Add events from other back-azimuths, as with `prf.phases: [P, PP, PKP]`.",
        ),
        "angle_not_significant": (
            "note",
            "a misorientation of {angle:z.0f} ± {margin:.0f}° is not significant: the metadata's azimuth is kept",
            "None.",
        ),
        "angle_uncertain": (
            "caution",
            "a misorientation of {angle:.0f} ± {margin:.0f}° is too uncertain: the metadata's azimuth is kept",
            "Add events from other back-azimuths, or give `orientation.angle`.",
        ),
        "no_transverse": (
            "note",
            "the files hold only the vertical and the radial, so there is no orientation, dip or anisotropy",
            "Add the transverse files, if there are any.",
        ),
        "angle_withheld": (
            "caution",
            "the direct P points to a misorientation of {angle:.0f}°, which is not applied: {reason}",
            "Check what the channels hold. If the misorientation is real, give `orientation.angle`.",
        ),
        "mirror_or_turn": (
            "caution",
            "these back-azimuths cannot tell a misorientation of {turn:.0f}° from a reversed horizontal and one of "
            "{mirrored:.0f}°: the metadata's azimuths are kept",
            "Add events off their common axis, or longer files for Rayleigh waves; or mend the metadata.",
        ),
        "waves_disagree": (
            "caution",
            "P waves give a misorientation of {p:.0f}° and Rayleigh waves {rayleigh:.0f}°: {outcome}",
            "Compare the metadata of the LH channels with the others', or give `orientation.angle`.",
        ),
        "recent_turn": (
            "caution",
            "the misorientation seems to change after {day}, by the last {count} events; later records are not used",
            "Add later events, or give the new angle under `orientation.epochs`.",
        ),
        "early_turn": (
            "caution",
            "the misorientation seems to differ before {day}, by the first {count} events; earlier ones are not used",
            "Add earlier events, or give the old angle under `orientation`.",
        ),
        "already_rotated": (
            "error",
            "P moves along the same channel at every back-azimuth: the horizontals are radial and transverse already, "
            "or one is dead",
            "Give the true channel codes, such as BHR and BHT.",
        ),
        "gains_contradict": (
            "caution",
            "the response stages of {codes} give other ratios of gain than their stated sensitivities, which are used",
            "Mend the StationXML.",
        ),
        "azimuth_from_few": (
            "caution",
            "with no azimuth given, {count} P records are rotated by their own {angle:.0f}°; no others are used",
            "Add events, or give `orientation.angle`. Until then the transverse's sign is unknown.",
        ),
        "horizontal_gain": (
            "caution",
            "wrong gain: one horizontal is about {factor:.1f} times the other, so the misorientation is unreliable",
            "Mend the sensitivities in the StationXML.",
        ),
        "vertical_gain": (
            "caution",
            "wrong gain of the vertical, or very soft ground: the direct P is {direct_p:.2f}, not about 0.4",
            "Check the sensitivities in the StationXML.",
        ),
    },
}
