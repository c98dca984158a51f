import os
import urllib.request

import httpx
import pytest

from chirpproc_pipelines import proxies

PROXY = "http://127.0.0.1:9"


@pytest.fixture(autouse=True)
def _no_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.mark.parametrize("where", ["environment", "registry"])
def test_loopback_is_exempt_and_other_hosts_keep_their_proxy(monkeypatch, where):
    """Python on Windows asks the registry only if the environment names no proxy and no exemption."""
    if where == "registry":
        monkeypatch.setattr(proxies, "getproxies", lambda: urllib.request.getproxies_environment() or {"http": PROXY})
    else:
        monkeypatch.setenv("HTTP_PROXY", PROXY)
        monkeypatch.setenv("NO_PROXY", "own.invalid")
    for name, value in proxies.bypassing("http://127.0.0.2:4200/api").items():
        monkeypatch.setenv(name, value)

    with httpx.Client() as client:  # it is only asked which way it would go

        def is_direct(host):
            return client._transport_for_url(httpx.URL(f"http://{host}:4200/api")) is client._transport

        assert all(map(is_direct, ["127.0.0.1", "127.0.0.2", "localhost", "[::1]"]))
        assert not is_direct("other.invalid")
        assert is_direct("own.invalid") == (where == "environment")


def test_without_a_proxy_nothing_is_set():
    assert proxies.bypassing(None) == {}


def test_which_addresses_are_local():
    assert all(map(proxies.is_local, [None, "http://LocalHost/api", "http://[::1]:1/api", "http://127.8.0.1/api"]))
    assert not any(map(proxies.is_local, ["http://localhost.invalid/api", "https://prefect.invalid/api"]))
