import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs gunicorn and a cap on memory")


def test_input_past_each_limit_is_refused_under_a_memory_cap(tmp_path, subtests):
    from tests.callbacks.demo import cap_memory, demo, fit, refusals
    from tests.server.visitors import Tab

    with demo(tmp_path) as (url, processes):
        cap_memory(processes, 600_000_000)
        tab = Tab(url)
        for name, (words, send) in refusals().items():
            with subtests.test(name):
                assert words in send(tab)
        assert fit(tab, {"lambda_t": 0.5}).finish().value["settings"]["lambda_t"] == 0.5
