"""FDSN services on loopback: a test server that can misbehave, and EarthScope's real dataselect."""

import hashlib
import io
import re
import socket
import sqlite3
import struct
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from fnmatch import fnmatchcase
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import obspy
import pymseed
import requests

from lithoflow.synthetic.dataset import CATALOGUE_HEADER

FAULTS = ("429", "500", "503", "reset", "stall", "cut", "cut_unmarked", "html", "empty")
FAULTS += ("404", "404_page", "504", "cut_at_line", "stream_error", "padding", "odd_fraction", "bad_record")
STREAM_ERROR = b"000000##ERROR#######ERROR##STREAMERROR##STREAMERROR#STREAMERROR\n".ljust(256, b"#")
NO_DATA = b"Error 404: Not Found\n\nNo data.\n\nUsage details are available from /fdsnws/\n"


def with_odd_fraction(record):
    """The same time, written as the second before and 10000 ten-thousandths; only some times allow that."""
    if record[28:30] != b"\0\0" or record[26] == 0:
        return record
    return record[:26] + bytes([record[26] - 1, 0]) + struct.pack(">H", 10000) + record[30:]


def spoilt(record):
    return record[:70] + bytes(byte ^ 0x5A for byte in record[70:])


def _event_rows(path):
    if path.suffix == ".txt":
        return [line.split("|") for line in path.read_text().splitlines()[1:]]
    return [
        [
            str(event.resource_id).split("/")[-1],
            str(origin.time)[:-1],
            *map(str, (origin.latitude, origin.longitude, origin.depth / 1000)),
        ]
        + [""] * 5
        + [str(event.magnitudes[0].mag) if event.magnitudes else "", "", ""]
        for event in obspy.read_events(path)
        for origin in event.origins[:1]
    ]


class Centre(ThreadingHTTPServer):
    """Serves a station's folder. `fault(service)` may name one of FAULTS or a status for each request."""

    daemon_threads = True

    def __init__(self, folder, upstream=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.upstream = f"http://127.0.0.1:{self.server_port}", upstream
        self.inventory = obspy.read_inventory(folder / "stations.xml")
        self.events = _event_rows(next(folder.glob("events.*")))
        files = [] if upstream else sorted(folder.rglob("*.mseed"))
        self.records = [
            (pymseed.sourceid2nslc(r.sourceid), r.starttime / 1e9, r.endtime / 1e9, r.record)
            for path in files
            for r in pymseed.MS3Record.from_file(str(path))
        ]
        self.fault = lambda service: None
        self.log, self.delivered = [], []  # (service, query or lines, headers); lines answered in full
        self.most_lines = self.most_events = float("inf")
        self.redirect = self.login = self.token = None
        self.routes = []  # (centre, "LOC CHA START END")
        self.too_large, self.expired = 413, False
        self.closed_from = float("inf")  # later data are left out, unless the request is signed
        self.rewrite = lambda record: record
        self.delay, self.open, self.most_open, self.lock = 0.0, 0, 0, threading.Lock()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A killed client is no news."""

    @property
    def source(self):
        return {"waveforms": self.url, "events": self.url}

    def holds(self, line):
        """Whether three channels have both ends of a requested window."""
        for moment in (obspy.UTCDateTime(text).timestamp for text in line.split()[-2:]):
            if len({names for names, first, last, _ in self.records if first - 1 <= moment <= last + 1}) < 3:
                return False
        return True

    def requests(self, service):
        return [request for name, request, _ in self.log if name == service]

    def fail_with(self, service, *faults):
        """The next requests to a service fail in these ways."""
        pending = list(faults)
        self.fault = lambda name: pending.pop(0) if pending and name == service else None


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        centre, (_, _, path, query, _) = self.server, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        service = (
            "auth"
            if path.endswith("/auth")
            else path.split("/")[2]
            if path.startswith("/fdsnws")
            else "routing"
        )
        request = body.splitlines() if self.command == "POST" else dict(parse_qsl(query))
        with centre.lock:
            centre.log.append((service, request, dict(self.headers)))
            centre.open += 1
            centre.most_open = max(centre.most_open, centre.open)
            fault = centre.fault(service)
        time.sleep(centre.delay)
        with centre.lock:
            centre.open -= 1
        if centre.redirect and service in ("dataselect", "auth"):
            return self.reply(302, b"", Location=centre.redirect + self.path)
        if service == "dataselect" and "Bearer" in self.headers.get("Authorization", "") and centre.expired:
            return self.reply(401, b"Error 401: token expired")
        omits = centre.closed_from < float("inf") and path.endswith("query")
        if service == "dataselect" and (centre.login or centre.token) and not (omits or self.signed_in(path)):
            challenge = {"WWW-Authenticate": 'Digest realm="FDSN", nonce="n1", qop="auth"'}
            return (
                self.reply(401, b"", **challenge)
                if path.endswith("queryauth")
                else self.reply(403, b"Forbidden")
            )
        self.is_signed = service == "dataselect" and self.signed_in(path)
        status, content = getattr(self, service)(request)
        if fault and fault.startswith("early_end"):
            return self.end_early(fault, request)
        if fault and (service == "dataselect" or fault not in FAULTS[-4:]):
            return self.misbehave(fault, content)
        self.reply(status if content else 204, content)
        centre.delivered += request if service == "dataselect" and status == 200 else []

    do_POST = do_GET

    def reply(self, status, content, length=None, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        if length is not False:
            self.send_header("Content-Length", str(length or len(content)))
        self.end_headers()
        self.wfile.write(content)

    def end_early(self, fault, lines):
        """A clean 200 after a third of the work, as when SeisComP cannot open its archive."""
        if fault == "early_end_in_time":
            lines = sorted(lines, key=lambda line: line.split()[4])
        if fault == "early_end_by_channel":
            lines = [line.replace("? ", f"{letter} ") for letter in "ENZ" for line in lines]
        content = self.dataselect(lines[: -(-len(lines) // 3)])[1]
        self.reply(200 if content else 204, content)

    def misbehave(self, fault, content):
        if fault == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.connection.close()
        elif fault == "stall":
            time.sleep(2.5)
        elif fault == "trickle":
            self.reply(200, b"", length=1000)
            for _ in range(60):
                self.wfile.write(b"0")
                time.sleep(0.05)
        elif fault == "cut":
            self.reply(200, content[: len(content) // 2], length=len(content) + 1)
        elif fault == "cut_unmarked":
            self.reply(200, content[: len(content) // 2 | 1].rstrip(b"\n"), length=False)
        elif fault == "cut_between_records":
            self.reply(200, content[: len(content) // 2 // 4096 * 4096], length=False)
        elif fault == "cut_at_line":
            is_text = content.startswith((b"#", b"http", b"DATACENTER"))
            half = content[: content.rfind(b"\n", 0, len(content) // 2) + 1]
            self.reply(200, half if is_text else content[: len(content) // 2], length=False)
        elif fault == "cut_by_proxy":  # passed on as if it were whole
            self.reply(200, content[: content.rindex(b"|", 0, len(content) // 2)])
        elif fault == "stream_error":
            self.reply(200, content[: len(content) // 2 // 4096 * 4096] + STREAM_ERROR)
        elif fault == "padding":
            self.reply(200, b"000001".ljust(512) + content + b"000002".ljust(4096))
        elif fault in ("odd_fraction", "bad_record"):
            length = pymseed.MS3Record.parse(content).reclen if content else 1
            records = [content[at : at + length] for at in range(0, len(content), length)]
            if fault == "odd_fraction":
                records = list(map(with_odd_fraction, records))
            elif records:
                records[len(records) // 2] = spoilt(records[len(records) // 2])
            self.reply(200, b"".join(records))
        elif fault == "404_page":
            self.reply(404, f"<html>The requested URL {self.path} was not found</html>".encode())
        elif fault == "429 bare":
            self.reply(429, b"Too many requests")
        elif fault == "echo":
            self.reply(500, f"Error 500: with {self.headers['Authorization']}".encode())
        elif fault == "404_no_data":
            self.reply(404, NO_DATA)
        elif fault in ("html", "empty", "html_404"):
            self.reply(
                404 if "404" in fault else 200,
                b"<html><body>Down for maintenance</body></html>" * (fault != "empty"),
            )
        else:
            status, _, wait = fault.partition(" after ")
            self.reply(int(status), b"Error", **{"Retry-After": wait or "0"})

    def signed_in(self, path):
        header = self.headers.get("Authorization", "")
        if not (path.endswith("queryauth") and header.startswith("Digest") and self.server.login):
            return path.endswith("query") and header == f"Bearer {self.server.token}"
        field = dict(re.findall(r'(\w+)="?([^",]*)', header))

        def md5(*parts):
            return hashlib.md5(":".join(parts).encode()).hexdigest()

        user, password = self.server.login
        secret, target = md5(user, "FDSN", password), md5(self.command, field["uri"])
        return field["response"] == md5(secret, "n1", field["nc"], field["cnonce"], "auth", target)

    def auth(self, lines):
        return (
            (200, ":".join(self.server.login).encode())
            if lines == [self.server.token] and not self.server.expired
            else (400, b"Error 400: token has expired")
        )

    def routing(self, query):
        blocks = []
        for centre, selection in self.server.routes:
            if query["format"] == "post":
                head = f"{centre.url}/fdsnws/dataselect/1/query\n"
            else:
                services = (
                    f"{s.upper()}SERVICE={centre.url}/fdsnws/{s}/1/\n" for s in ("dataselect", "station")
                )
                head = f"DATACENTER=TEST,{centre.url}\n{''.join(services)}"
            blocks.append(f"{head}{query['network']} {query['station']} {selection}\n")
        return 200, "\n".join(blocks).encode()

    def station(self, query):
        period = {key: obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime") if key in query}
        found = self.server.inventory.select(query["network"], query["station"], **period).copy()
        for station in (station for network in found for station in network):
            patterns = query.get("channel", "*").split(",") if query["level"] != "station" else []
            station.channels = [
                c for c in station if any(fnmatchcase(c.code, pattern) for pattern in patterns)
            ]
        content = io.BytesIO()
        if len(found):
            found.write(content, "STATIONXML")
        return 200, content.getvalue()

    def event(self, query):
        start, end = (obspy.UTCDateTime(query[key]) for key in ("starttime", "endtime"))
        least = float(query.get("minmagnitude", "-inf"))
        rows = [
            r
            for r in self.server.events
            if start <= obspy.UTCDateTime(r[1]) <= end and float(r[10] or -99) >= least
        ]
        if len(rows) > self.server.most_events:
            return 400, f"Error 400: {len(rows)} matching events exceeds search limit".encode()
        return 200, ((CATALOGUE_HEADER + "".join("|".join(row) + "\n" for row in rows)) * bool(rows)).encode()

    def dataselect(self, lines):
        if len(lines) > self.server.most_lines:
            return self.server.too_large, b"Request too large"
        if self.server.upstream:
            reply = requests.post(
                f"{self.server.upstream}/fdsnws/dataselect/1/query", "\n".join(lines), timeout=60
            )
            return reply.status_code, reply.content
        content = []
        for *codes, start, end in map(str.split, lines):
            start, end = (obspy.UTCDateTime(text).timestamp for text in (start, end))
            content += [
                self.server.rewrite(record)
                for names, first, last, record in self.server.records
                if first <= end
                and last >= start
                and (first < self.server.closed_from or self.is_signed)
                and all(fnmatchcase(n or "--", c) for n, c in zip(names, codes))
            ]
        return 200, b"".join(content)


@contextmanager
def real_dataselect(files, folder):
    """Run portable-fdsnws-dataselect over miniSEED files, and yield its address."""
    tools, database, settings = Path(sys.executable).parent, folder / "index.sqlite", folder / "server.ini"
    subprocess.run([tools / "mseedindex", "-sqlite", database, *files], check=True, capture_output=True)
    with closing(sqlite3.connect(database)) as connection, connection:
        # The indexer ends each time index with a flag, where the server reads the last byte's offset.
        connection.execute(
            "UPDATE tsindex SET timeindex = replace(timeindex, 'latest=>1', 'latest=>' || (byteoffset + bytes))"
        )
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    settings.write_text(
        f"[index_db]\npath = {database}\ntable = tsindex\nsummary_table = tsindex_summary\n"
        f"[server]\ninterface = 127.0.0.1\nport = {port}\n[logging]\npath = {folder / 'server.log'}\n"
    )
    subprocess.run([tools / "portable-fdsnws-dataselect", "-i", settings], check=True, capture_output=True)
    server = subprocess.Popen(
        [tools / "portable-fdsnws-dataselect", settings], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        for _ in range(300):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()
