"""One server and one Chromium for all the browser tests."""

import threading
from types import SimpleNamespace

import pytest

from fnjm import FNJM
from fnjm.errors import Cancelled
from tests.browser.driving import chromium, dashboard, listening, new_page


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    with dashboard(cache_dir=tmp_path_factory.mktemp("cache")) as made:
        yield made


@pytest.fixture(scope="session")
def services(app):
    return app.server.extensions["fnjm"]


@pytest.fixture(scope="session")
def server(app):
    with listening(app.server) as url:
        yield url


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def console():
    """The console's messages, page errors and blocked requests. A test removes those that it expects."""
    return []


@pytest.fixture
def page(browser, server, services, console):
    opened = new_page(browser, server, console)
    yield opened
    said = list(console)
    opened.context.close()
    # A killed tab says no goodbye. Its jobs would slow the next tests, and crash those that use tracemalloc,
    # which Python 3.11 cannot stop while a kernel allocates.
    for job in services.storage.notes.all("job"):
        services.admission.stop(job)
    assert said == []


@pytest.fixture
def slow_fit(monkeypatch):
    """Makes a fit with λT = `lambda_t` stay half done until it is cancelled, or `held` is set to false."""
    slow = SimpleNamespace(lambda_t=1.85, held=True, cancelled=threading.Event())
    fit = FNJM._weigh_and_fit

    def fit_slowly(model, problem, monitor):
        while slow.held and model.lambda_t == slow.lambda_t:
            monitor.progress(0.5)
            if monitor.cancel():
                slow.cancelled.set()
                raise Cancelled
            threading.Event().wait(0.02)
        return fit(model, problem, monitor)

    monkeypatch.setattr(FNJM, "_weigh_and_fit", fit_slowly)
    yield slow
    slow.held = False
