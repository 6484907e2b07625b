"""Reads the list of sites that may frame the comparison and call the API from a browser."""

import re
from urllib.parse import urlsplit

_USUAL_PORTS = {"http": 80, "https": 443}


def read_origins(text: str) -> list[str]:
    """Write each as a browser does, whatever its case, final slash, path or usual port."""
    return [_origin(each) for each in re.findall(r"[^\s,'\"]+", text)]


def _origin(typed: str) -> str:
    try:
        parts = urlsplit(typed)
        host = (parts.hostname or "").encode("idna").decode()
        if parts.scheme in _USUAL_PORTS and re.fullmatch(r"[a-z0-9.-]+", host):
            port = "" if parts.port in (None, _USUAL_PORTS[parts.scheme]) else f":{parts.port}"
            return f"{parts.scheme}://{host}{port}"
    except ValueError:
        pass
    shown = typed.rpartition("@")[2]  # What comes before an @ may be a password.
    raise SystemExit(
        f"DENKIDAI_EMBED_ORIGINS has “{shown}”. Write each site in full and with no wildcard, "
        "like https://www.example.com, with commas between."
    )
