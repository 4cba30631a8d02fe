import shutil
import subprocess
import tempfile
from contextlib import suppress

import pytest

from fnjm import DataError
from server import Settings, Unavailable
from server.redis_address import RedisAddress
from tests.server.probe import create_probe
from tests.server.processes import Processes, free_port
from tests.server.visitors import wait_until


@pytest.fixture(scope="module")
def places():
    """One Redis with an awkward password, on a port, on a port with TLS, and on a socket."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        pytest.skip("redis-server or openssl is not installed")
    with tempfile.TemporaryDirectory() as folder, Processes(folder, None) as processes:
        found = {"port": free_port(), "tls": free_port(), "socket": f"{folder}/s", "ca": f"{folder}/cert"}
        certificate = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
        files = ["-keyout", f"{folder}/key", "-out", found["ca"]]
        subprocess.run(["openssl", *certificate.split(), *files], check=True, capture_output=True)
        options = "--bind 127.0.0.1 --port {port} --tls-port {tls} --unixsocket {socket} --tls-cert-file {ca}"
        options += f" --tls-key-file {folder}/key --tls-auth-clients no --requirepass a/b@c --dir {folder}"
        processes.start("redis", ["redis-server", *options.format(**found).split()])
        wait_until(lambda: "eady to accept" in (processes.folder / "redis.log").read_text())
        yield found


def open_services(url, tmp_path):
    return create_probe(Settings(cache_dir=tmp_path, redis_url=url)).server.extensions["fnjm"]


@pytest.mark.parametrize(
    "url",
    [
        "redis://:a%2Fb%40c@127.0.0.1:{port}/3?health_check_interval=30&socket_keepalive=true",
        "redis://default:a%2Fb%40c@127.0.0.1:{port}?db=3&socket_timeout=5&retry_on_timeout=true",
        "rediss://:a%2Fb%40c@127.0.0.1:{tls}/3?ssl_ca_certs={ca}",
        "rediss://:a%2Fb%40c@127.0.0.1:{tls}/3?ssl_cert_reqs=CERT_NONE",
        "unix://:a%2Fb%40c@{socket}?db=3",
        "redis+socket://{socket}?virtual_host=3&password=a%2Fb%40c",
    ],
)
def test_storage_broker_and_results_all_reach_the_same_database(places, url, tmp_path):
    services = open_services(url.format(**places), tmp_path)
    try:
        (client := services.storage._redis).flushall()
        services.storage.check_health()
        celery = services.manager.handle
        celery.send_task("nothing", queue="fit", ignore_result=True)
        celery.backend.set("result", "there")
        assert (client.llen("fit"), client.get("result")) == (1, b"there")
        assert list(client.info("keyspace")) == ["db3"]
    finally:
        services.close()


def test_tls_checks_the_certificate_unless_told_not_to(places, tmp_path, caplog):
    services = open_services("rediss://:a%2Fb%40c@127.0.0.1:{tls}".format(**places), tmp_path)
    with suppress(Unavailable):
        services.storage.check_health()
    with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"):
        services.manager.handle.send_task("nothing", ignore_result=True)
    services.close()
    assert "CERTIFICATE_VERIFY_FAILED" in caplog.text


@pytest.mark.parametrize(
    ("url", "said"),
    [
        ("localhost:6379", "redis://host"),
        ("sentinel://:hush@host", "redis://host"),
        ("redis://:hush/hush@host", "Percent-encode"),
        ("redis://:hush#@host", "Percent-encode"),
        ("redis://host/zero", "redis://host"),
        ("unix://tmp/redis.sock", "unix:///"),
        ("redis://host?hush=1", "unknown option"),
        ("redis://host?ssl_cert_reqs=none", "rediss://"),
        ("rediss://host?ssl_cert_reqs=maybe", "required, optional or none"),
        ("rediss://host?ssl_ca_certs=nowhere", "readable file"),
    ],
)
def test_an_address_that_cannot_work_is_refused_and_not_repeated(url, said):
    with pytest.raises(DataError, match=said) as refusal:
        RedisAddress.parse(url)
    assert "hush" not in str(refusal.value)
