"""Telling web services from local paths, and finding their addresses."""

import os
import re
from urllib.parse import urlsplit

ROUTERS = {
    "FEDERATOR": "https://service.earthscope.org/irisws/fedcatalog/1/query",
    "EIDA-ROUTING": "https://www.orfeus-eu.org/eidaws/routing/1/query",
}
_ROUTER_ALIASES = {"EARTHSCOPE-FEDERATOR": "FEDERATOR", "IRIS-FEDERATOR": "FEDERATOR"}
# The addresses that ObsPy 1.5 lists; importing its client would cost every start half a second.
PROVIDERS = {
    "AUSPASS": "auspass.edu.au",
    "BGR": "eida.bgr.de",
    "BGS": "eida.bgs.ac.uk",
    "EARTHSCOPE": "service.earthscope.org",
    "EMSC": "www.seismicportal.eu",
    "EPOSFR": "seisdata.epos-france.fr",
    "ETH": "eida.ethz.ch",
    "GEOFON": "geofon.gfz.de",
    "GEONET": "service.geonet.org.nz",
    "GFZ": "geofon.gfz.de",
    "ICGC": "ws.icgc.cat",
    "IGN": "fdsnws.sismologia.ign.es",
    "INGV": "webservices.ingv.it",
    "IPGP": "ws.ipgp.fr",
    "IRIS": "service.earthscope.org",
    "ISC": "www.isc.ac.uk",
    "KNMI": "rdsa.knmi.nl",
    "KOERI": "eida.koeri.boun.edu.tr",
    "LMU": "erde.geophysik.uni-muenchen.de",
    "NCEDC": "service.ncedc.org",
    "NIEP": "eida-sc3.infp.ro",
    "NOA": "eida.gein.noa.gr",
    "NRCAN": "earthquakescanada.nrcan.gc.ca",
    "ODC": "www.orfeus-eu.org",
    "ORFEUS": "www.orfeus-eu.org",
    "RASPISHAKE": "data.raspberryshake.org",
    "RESIF": "seisdata.epos-france.fr",
    "SCEDC": "service.scedc.caltech.edu",
    "UIB-NORSAR": "eida.geo.uib.no",
    "USGS": "earthquake.usgs.gov",
    "USP": "sismo.iag.usp.br",
}
# Its other names. A file or folder of that name goes first, as it did before these were known.
_MORE_PROVIDERS = {
    "EARTHSCOPE+USGS": "https://service.earthscope.org",  # but for events
    "EIDA": "http://eida-federator.ethz.ch",
    "IESDMC": "http://batsws.earth.sinica.edu.tw",
    "IRISDMC": "https://service.earthscope.org",
    "IRISPH5": "https://service.earthscope.org",  # whose own service was to close in September 2026
    "KAGSR": "http://sdis.emsd.ru",
    "TEXNET": "http://rtserve.beg.utexas.edu",
}
ADDRESSES = {name: f"https://{host}" for name, host in PROVIDERS.items()} | _MORE_PROVIDERS
# Other names of the same data centres, as routers and older documents spell them.
_HOST_ALIASES = {
    "service.iris.edu": "EARTHSCOPE",
    "geofon.gfz-potsdam.de": "GEOFON",
    "orfeus-eu.org": "ORFEUS",
    "ws.resif.fr": "EPOSFR",
    "eida.ipgp.fr": "IPGP",
    "webservices.rm.ingv.it": "INGV",
    "eida-service.koeri.boun.edu.tr": "KOERI",
}


def router_of(source: str) -> str | None:
    name = _ROUTER_ALIASES.get(source.upper(), source.upper())
    return name if name in ROUTERS else None


def is_remote(source: str | None) -> bool:
    """A folder that shares a provider's name is written `./NAME`."""
    if source and source.upper() in _MORE_PROVIDERS:
        return not os.path.exists(source)
    return bool(
        source and (source.upper() in PROVIDERS or router_of(source) or re.match(r"(?i)https?://", source))
    )


def base_url(source: str) -> str:
    """The address below which `/fdsnws` stands."""
    if source.upper() in ADDRESSES:
        return ADDRESSES[source.upper()]
    return re.sub(r"/fdsnws(/.*)?$", "", source).rstrip("/")


def origin_of(url: str) -> tuple[str, str, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname or "", parts.port or (443 if parts.scheme == "https" else 80)


def canonical(url: str) -> str:
    """A known data centre's address under its present name, and over HTTPS; any other as it is."""
    parts = urlsplit(url)
    host = PROVIDERS.get(_HOST_ALIASES.get(parts.hostname or "", ""), parts.hostname or "")
    if host in PROVIDERS.values() and parts.port in (None, 80, 443):
        return parts._replace(scheme="https", netloc=host).geturl()
    return url


def centre_of(url: str) -> str:
    """The name that all addresses of one data centre share."""
    scheme, host, port = origin_of(canonical(url))
    return (
        f"{scheme}://{host}"
        if (scheme, port) in (("https", 443), ("http", 80))
        else f"{scheme}://{host}:{port}"
    )


def serves_no_events(source: str) -> bool:
    """EarthScope, once IRIS, has retired its event service."""
    if source.upper() == "EARTHSCOPE+USGS":
        return False
    return bool(router_of(source)) or centre_of(base_url(source)) == base_url("EARTHSCOPE")
