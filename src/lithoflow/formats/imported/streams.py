"""Finished receiver functions in an ObsPy stream, with the headers of rf or of SAC."""

import io
from typing import Any

import numpy as np

from lithoflow.errors import InputError
from lithoflow.formats.imported.containers import header_of_attributes, is_rf_stack
from lithoflow.formats.imported.conventions import UNLABELLED, sac_header
from lithoflow.formats.imported.header import Header
from lithoflow.formats.imported.index import Listing
from lithoflow.formats.waveforms import sac
from lithoflow.formats.waveforms.streams import trace_names
from lithoflow.settings.imported import Imported


def holds_receiver_functions(traces: list[Any], settings: Imported) -> bool:
    """Whether the first trace is marked as one. Recordings can have a slowness in their headers too."""
    stats = traces[0].stats
    if settings != Imported() or stats.get("type") in ("rf", "time") or is_rf_stack(stats):
        return True
    if "sac" not in stats:
        return False
    try:
        program = _sac_header(traces[0], settings).program
    except InputError:
        return False
    is_labelled = program in ("rf", "seispy", "PyGLImER", "EARS", "RfPy")
    has_vertical = any(trace.stats.channel.upper().endswith("Z") for trace in traces)
    return is_labelled or not (has_vertical or (program == UNLABELLED and stats.channel[-1:] in "NE12"))


def list_traces(traces: list[Any], settings: Imported) -> Listing:
    listing = Listing([], {}, [])
    for name, trace in zip(trace_names(traces), traces):
        try:
            header = _header(trace, settings)
        except (ValueError, TypeError, ZeroDivisionError) as error:
            listing.refused[name] = str(error)
            continue
        content = np.ma.filled(trace.data.astype("<f4"), np.nan).tobytes()
        listing.headers.append(header._replace(name=name, path=name, content=content))
    return listing


def _header(trace: Any, settings: Imported) -> Header:
    if "onset" in trace.stats and not settings.slowness_header:
        return header_of_attributes(trace.stats, len(trace))
    if "sac" in trace.stats:
        return _sac_header(trace, settings)
    raise InputError(
        "it has neither rf's stats (type, phase, onset, slowness and back_azimuth) nor a SAC header"
    )


def _sac_header(trace: Any, settings: Imported) -> Header:
    from obspy.io.sac import SACTrace

    file = io.BytesIO()
    plain = trace.copy()
    plain.data = np.ma.filled(plain.data, 0)
    SACTrace.from_obspy_trace(plain).write(file, byteorder="little")
    return sac_header(file.getvalue()[: sac.HEADER_BYTES], "<", "", settings)
