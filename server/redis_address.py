"""FNJM_REDIS_URL, read once for redis-py and for Celery, which spell schemes and options differently."""

from __future__ import annotations

import ssl
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from fnjm.errors import DataError

_SCHEMES = {"redis": "redis", "rediss": "rediss", "unix": "unix", "socket": "unix", "redis+socket": "unix"}
_FORMS = (
    "Write it as redis://host:6379/0, rediss://user:password@host:6379/0 or unix:///path/redis.sock?db=0."
)
_MANY = 10_000  # connections: each thread that waits for a job holds one


def _flag(text: str) -> bool:
    return {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}[text.lower()]


def _file(text: str) -> str:
    Path(text).open("rb").close()
    return text


def _seconds(text: str) -> float:
    if not 1 <= float(text) < 10**6:
        raise ValueError(text)
    return float(text)


_SWITCH, _FILE, _SECONDS = (
    (_flag, "true or false"),
    (_file, "a readable file"),
    (_seconds, "1 second or more"),
)
_OPTIONS: dict[str, tuple[Callable[[str], Any], str]] = {
    "db": (int, "a whole number"),
    "username": (str, "text"),
    "password": (str, "text"),
    "client_name": (str, "text"),
    "protocol": ({"2": 2, "3": 3}.__getitem__, "2 or 3"),
    "health_check_interval": (int, "a whole number"),
    "socket_timeout": _SECONDS,
    "socket_connect_timeout": _SECONDS,
    "socket_keepalive": _SWITCH,
    "retry_on_timeout": _SWITCH,
    "ssl_cert_reqs": (
        lambda text: ssl.VerifyMode["CERT_" + text.upper().removeprefix("CERT_")],
        "required, optional or none",
    ),
    "ssl_check_hostname": _SWITCH,
    "ssl_ca_certs": _FILE,
    "ssl_certfile": _FILE,
    "ssl_keyfile": _FILE,
}


@dataclass(frozen=True, repr=False)
class RedisAddress:
    scheme: str
    place: str
    """The host and port, or the socket's path."""
    options: dict[str, Any]

    @classmethod
    def parse(cls, url: str) -> RedisAddress:
        """No message quotes the address, as it may hold a password."""
        try:
            parts = urlsplit(url)
            scheme = _SCHEMES[parts.scheme]
            options: dict[str, Any] = {"socket_connect_timeout": 2, "socket_timeout": 10, "db": 0}
            if scheme == "unix":
                place = unquote(parts.path)
            else:
                host = parts.hostname or "localhost"
                place = f"{f'[{host}]' if ':' in host else host}:{parts.port or 6379}"
                options["db"] = int(parts.path.strip("/") or 0)
            if parts.fragment or (scheme == "unix" and (parts.hostname or not place.startswith("/"))):
                raise ValueError
        except (KeyError, ValueError):
            raise DataError(
                f"FNJM_REDIS_URL is no Redis address. {_FORMS} Percent-encode signs in a password."
            ) from None
        options |= {
            name: unquote(text) for name in ("username", "password") if (text := getattr(parts, name))
        }
        options |= dict(_option(name, text, scheme) for name, text in parse_qsl(parts.query))
        if scheme == "rediss":
            checked = options.setdefault("ssl_cert_reqs", ssl.CERT_REQUIRED) != ssl.CERT_NONE
            options["ssl_check_hostname"] = checked and options.get("ssl_check_hostname", True)
        if scheme == "unix":
            options.pop("socket_keepalive", None)  # which only TCP has
        return cls(scheme, place, options)

    def connect(self) -> Any:
        try:
            import celery  # noqa: F401
            import redis
        except ImportError as error:
            raise DataError('FNJM_REDIS_URL needs Celery and Redis. Install the "cluster" extra.') from error
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        # One retry replaces a connection that died with the last Redis; more would delay the bad news.
        url, retry = f"{self.scheme}://{quote(self.place, safe='/:[]')}", Retry(NoBackoff(), 1)
        return redis.Redis.from_url(url, retry=retry, max_connections=_MANY, **self.options)

    def celery_config(self) -> dict[str, Any]:
        options = self.options
        user, password = (quote(options.get(name, ""), safe="") for name in ("username", "password"))
        login = f"{user}:{password}@" if user or password else ""
        url = f"{self.scheme}://{login}{self.place}/{options['db']}"
        if self.scheme == "unix":
            url = f"redis+socket://{login}{quote(self.place)}?virtual_host={options['db']}"
        tls = {name: value for name, value in options.items() if name.startswith("ssl_")} or None
        # Not socket_timeout: a worker waits on the broker for as long as there is no job.
        shared = ("socket_connect_timeout", "socket_keepalive", "retry_on_timeout", "health_check_interval")
        return {
            "broker_url": url,
            "broker_use_ssl": tls,
            "broker_transport_options": {name: options[name] for name in shared if name in options},
            "result_backend": url,
            "redis_backend_use_ssl": tls,
            "redis_max_connections": _MANY,
            "redis_socket_timeout": options["socket_timeout"],
            "redis_socket_connect_timeout": options["socket_connect_timeout"],
            "redis_socket_keepalive": options.get("socket_keepalive", False),
            "redis_backend_health_check_interval": options.get("health_check_interval"),
        }


def _option(name: str, text: str, scheme: str) -> tuple[str, Any]:
    name = "db" if name == "virtual_host" else name
    if name not in _OPTIONS:
        raise DataError(f"FNJM_REDIS_URL has an unknown option. It takes {', '.join(_OPTIONS)}.")
    if name.startswith("ssl_") and scheme != "rediss":
        raise DataError(f"FNJM_REDIS_URL sets {name} without TLS. Begin it with rediss://.")
    read, expected = _OPTIONS[name]
    try:
        return name, read(text)
    except (KeyError, ValueError, OSError):
        raise DataError(f"In FNJM_REDIS_URL, {name} must be {expected}.") from None
