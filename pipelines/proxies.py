"""Keeping requests to a Prefect server on this machine away from web proxies, which would get its password."""

import ipaddress
import os
from urllib.parse import urlsplit
from urllib.request import getproxies

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower().rstrip(".") == "localhost"


def is_local(address: str | None) -> bool:
    """Say whether an API address is on this machine. Without an address Prefect starts a server here."""
    host = urlsplit(address or "http://localhost").hostname or ""
    return is_loopback(host) or host in ("0.0.0.0", "::")


def bypassing(address: str | None) -> dict[str, str]:
    """Return the environment variables that exempt loopback and an address, and keep the proxies for other hosts."""
    proxies = getproxies()
    exempt = [host.strip() for host in proxies.pop("no", "").split(",") if host.strip()]
    if not proxies or "*" in exempt:
        return {}
    hosts = ",".join(dict.fromkeys([*exempt, *_LOOPBACK_NAMES, urlsplit(address or "").hostname or "localhost"]))
    # Python reads the proxies of Windows' registry only while the environment has no such variable at all.
    return {f"{scheme}_proxy": proxy for scheme, proxy in proxies.items()} | {"no_proxy": hosts, "NO_PROXY": hosts}


def use_no_proxy() -> None:
    """Turn proxies off in this process and its children. With a list, httpx would still fail on a SOCKS proxy."""
    os.environ.update(no_proxy="*", NO_PROXY="*")
