import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

import fnjm
from tests.server.probe import ask
from tests.server.visitors import Call, wait_until

LONG = {"seconds": 600}


def running(site):
    return len(site.services.manager.worker._running)


def cancel(tab, call):
    return tab.start("cancel.id", {"cancel.n_clicks": 1}, cancelJob=call.handles["job"])


def test_a_job_reports_progress_and_returns_its_value(serve):
    call = ask(serve().tab(), "wait", {"seconds": 0.6}).until_progress().finish()
    assert call.value == {"seconds": 0.6}
    assert call.notice == {}


def test_a_job_knows_its_trigger_and_can_set_props(serve):
    call = ask(serve().tab(), "act", "side").finish()
    assert call.value == "act"
    assert call.side == {"busy": {"title": "set"}, "error": {"children": None}}


def test_prevent_update_ends_quietly(serve):
    call = ask(serve().tab(), "act", "prevent").finish()
    assert (call.outputs, call.side, call.notice) == ({}, {}, {})


def test_a_refusal_goes_to_the_error_output_or_else_to_the_notice(serve):
    tab = serve().tab()
    call = ask(tab, "act", "refuse").finish()
    assert (call.outputs, call.side, call.notice) == (
        {},
        {"error": {"children": "Too <b>few</b> nodes."}},
        {},
    )
    notice = ask(tab, "fit", {"data": "0" * 32, "settings": {}}).finish().notice
    assert "expired" in notice["message"]
    assert not notice["retry"]


def test_a_crash_is_logged_and_its_details_stay_on_the_server(serve, caplog):
    call = ask(serve().tab(), "act", "crash").finish()
    assert call.notice["retry"]
    assert "secret" not in str(call)
    assert "a secret detail" in caplog.text


def test_a_crash_in_a_plain_callback_is_a_notice(serve):
    call = ask(serve().tab(), "plain", None)
    assert call.outputs == {}
    assert call.notice["message"].startswith("Something went wrong")


def test_cancel_stops_the_thread_even_with_another_app_in_the_process(serve, tmp_path):
    site = serve()
    serve(cache_dir=tmp_path / "other")
    call = ask(tab := site.tab(), "wait", LONG).until_progress()
    cancel(tab, call)
    assert (call.finish().outputs, call.notice) == ({}, {})
    wait_until(lambda: not running(site))


@pytest.mark.parametrize("turns", [(1, 2), (2, 1)])
def test_the_newest_request_wins_in_whatever_order_they_arrive(serve, turns):
    site = serve()
    tab, requests = site.tab(), {1: LONG, 2: {"seconds": 0.3}}
    calls = {turn: ask(tab, "wait", requests[turn], turn=turn) for turn in turns}
    assert calls[2].finish().value == requests[2]
    assert (calls[1].finish().outputs, calls[1].notice) == ({}, {})
    wait_until(lambda: not running(site))


def test_a_visitor_cannot_read_or_cancel_the_job_of_another(serve):
    site = serve()
    call = ask(site.tab(), "wait", {"seconds": 1}).until_progress()
    other = site.tab()
    cancel(other, call)
    ask(other, "wait", {"seconds": 0}, oldJob=call.handles["job"], turn=99).finish()
    other.post("leave")
    borrowed = Call(other, call.body, dict(call.handles)).finish()
    assert (borrowed.outputs, borrowed.progress) == ({}, [])
    assert call.finish().value == {"seconds": 1}


def test_the_work_of_a_closed_tab_stops(serve):
    site = serve()
    ask(tab := site.tab(), "wait", LONG).until_progress()
    tab.post("leave")
    wait_until(lambda: not running(site), 5)


def test_a_job_that_nobody_polls_stops_and_one_that_is_polled_does_not(serve):
    site = serve(abandon_seconds=1)
    forgotten = ask(site.tab(), "wait", LONG).until_progress()
    assert ask(site.tab(), "wait", {"seconds": 1.5}).finish().value
    wait_until(lambda: not running(site))
    assert forgotten.finish().notice == {
        "message": "The work was interrupted on the server. Try again.",
        "retry": True,
    }


@pytest.mark.parametrize(("name", "setting"), [("wait", "fit_seconds"), ("wait-long", "job_seconds")])
def test_a_job_past_its_time_is_stopped(serve, name, setting):
    site = serve(**{setting: 0.2})
    assert "longer than the 0.2 seconds" in ask(site.tab(), name, LONG).finish().notice["message"]
    wait_until(lambda: not running(site))


def test_jobs_for_each_visitor_are_counted_over_their_tabs(serve):
    site = serve(max_visitor_jobs=2)
    first = site.tab()
    calls = [ask(tab, "wait", LONG) for tab in (first, site.tab(first.session))]
    third = site.tab(first.session)
    assert "2 jobs at a time" in ask(third, "wait", LONG).finish().notice["message"]
    assert ask(site.tab(), "wait", {"seconds": 0}).finish().value
    cancel(first, calls[0])
    assert ask(third, "wait", {"seconds": 0}).finish().value


@pytest.mark.parametrize("name", ["wait-long", "wait-cards"])
def test_other_jobs_fill_their_own_queue_and_never_hold_up_a_slider(serve, name):
    site = serve(max_queue=6)
    for _ in range(6):  # more than the lane has threads
        ask(site.tab(), name, LONG)
    refused = ask(site.tab(), name, LONG).finish()
    assert "queue is full" in refused.notice["message"]
    assert refused.notice["retry"]
    assert ask(site.tab(), "wait", {"seconds": 0}).finish().value


def test_an_export_counts_among_its_visitors_jobs_and_stops_when_they_leave(serve):
    site = serve(max_visitor_jobs=1, abandon_seconds=1)
    tab = site.tab()
    with ThreadPoolExecutor() as pool:
        export = pool.submit(tab.session.get, site.url + "export/600.0", timeout=2)
        wait_until(lambda: running(site))
        assert "1 jobs at a time" in ask(tab, "wait", LONG).finish().notice["message"]
        assert "1 jobs at a time" in tab.get("export/0.0").text
        assert site.tab().get("export/0.0").ok
        assert isinstance(export.exception(), requests.Timeout)
    wait_until(lambda: not running(site), 5)


def test_an_export_past_its_time_is_stopped(serve):
    assert "longer than the 0.2 seconds" in serve(job_seconds=0.2).tab().get("export/600.0").text


def test_identical_fits_are_computed_once_and_one_who_waits_can_leave(serve, monkeypatch):
    site, calls, go, fit = serve(lost_seconds=1), [], threading.Event(), fnjm.FNJM._fit
    request = {"data": "example-gapminder", "settings": {}}
    monkeypatch.setattr(fnjm.FNJM, "_fit", lambda *a, **k: calls.append(a) or (go.wait(30) and fit(*a, **k)))
    asked = [ask(site.tab(), "fit", request)]
    wait_until(lambda: calls)
    asked += [ask(site.tab(), "fit", request) for _ in range(2)]
    wait_until(lambda: running(site) == 3)
    for call in asked:  # this takes longer than a lock lasts unless it is renewed
        call.send()
    for call in asked[1:]:
        cancel(call.tab, call)
    wait_until(lambda: running(site) == 1)
    asked[1:] = [ask(site.tab(), "fit", request) for _ in range(2)]
    go.set()
    assert len({call.finish().value["key"] for call in asked}) == 1
    assert len(calls) == 1


def test_a_job_can_be_polled_and_cancelled_through_another_process(serve):
    first, second = serve(), serve()
    calls = [ask(tab := first.tab(), "wait", {"seconds": 0.3}), ask(tab, "wait-long", LONG)]
    tab.url = second.url
    assert calls[0].finish().value == {"seconds": 0.3}
    cancel(tab, calls[1])
    wait_until(lambda: not running(first))


def test_grids_stand_further_aside_while_fits_wait_in_the_queue(serve):
    site = serve()
    worker = site.services.manager.worker
    assert worker._pause(0.01) == 0
    calls = [ask(site.tab(), "wait", LONG)]
    beside_one = wait_until(lambda: worker._pause(0.01))
    calls += [ask(site.tab(), "wait", LONG) for _ in range(3)]
    wait_until(lambda: worker._pause(0.01) > 10 * beside_one)
    for call in calls:
        cancel(call.tab, call)
    wait_until(lambda: worker._pause(0.01) == 0)


def test_many_impatient_visitors_each_get_their_own_last_result(serve):
    site = serve()

    def visit(visitor):
        tab, rng = site.tab(), random.Random(visitor)
        for burst in range(6):
            for move in range(rng.randint(1, 4)):
                request = {"seconds": rng.random() / 30, "who": [visitor, burst, move]}
                call = ask(tab, "wait", request)
                time.sleep(rng.random() / 100)
            assert call.finish().value == request

    before = set(threading.enumerate())
    with ThreadPoolExecutor(12) as pool:
        list(pool.map(visit, range(12)))
    assert sum(thread.name.startswith("fnjm-fit") for thread in set(threading.enumerate()) - before) <= 3
    wait_until(lambda: not running(site))
    assert site.services.storage.notes.all("job") == {}


def test_two_apps_in_one_process_keep_their_own_jobs(serve, tmp_path):
    strict, _ = serve(max_regimes=2), serve(cache_dir=tmp_path / "other")
    call = ask(strict.tab(), "fit", {"data": "example-gapminder", "settings": {"n_regimes": 3}})
    assert "at most 2 regimes" in call.finish().notice["message"]
