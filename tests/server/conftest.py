import threading
from typing import NamedTuple

import pytest
from werkzeug.serving import make_server

from server import Services, Settings
from tests.server.probe import create_probe
from tests.server.visitors import Tab


class Site(NamedTuple):
    url: str
    services: Services

    def tab(self, session=None):
        return Tab(self.url, session)


@pytest.fixture
def serve(tmp_path):
    """Start the probe page in this process, with the given settings."""
    started = []

    def start(create=create_probe, **settings):
        app = create(Settings(**{"cache_dir": tmp_path / "cache", "cores": 2} | settings))
        server = make_server("127.0.0.1", 0, app.server, threaded=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        services = app.server.extensions["fnjm"]
        started.append((server, services))
        return Site(f"http://127.0.0.1:{server.port}{services.settings.path_prefix}", services)

    yield start
    for server, services in started:
        server.shutdown()
        services.close()
