"""A browser tab as the server meets it: Dash's protocol for callbacks, without the page."""

import itertools
import json
import re
import time
from dataclasses import dataclass, field

import requests


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


@dataclass
class Call:
    """One run of a callback, and what has come back so far."""

    tab: "Tab"
    body: dict
    handles: dict = field(default_factory=dict)
    ended: bool = False
    outputs: dict = field(default_factory=dict)
    side: dict = field(default_factory=dict)
    progress: list = field(default_factory=list)
    notice: dict = field(default_factory=dict)

    def send(self, **query):
        response = self.tab.post("_dash-update-component", params=self.handles | query, json=self.body)
        assert response.status_code < 500 or "X-FNJM-Notice" in response.headers, response.text
        assert "Traceback" not in response.text
        answer = response.json() if response.status_code == 200 else {"response": {}}
        self.handles |= {name: answer[name] for name in ("cacheKey", "job") if name in answer}
        self.notice = json.loads(response.headers.get("X-FNJM-Notice", "{}"))
        self.side |= answer.get("sideUpdate", {})
        if "progress" in answer:
            self.progress.append(answer["progress"])
        self.ended = "response" in answer
        self.outputs = answer.get("response", {})
        return self

    def finish(self, seconds=90):
        deadline = time.monotonic() + seconds
        while not self.ended:
            assert time.monotonic() < deadline, "the job hangs"
            self.send()
        return self

    def until_progress(self):
        wait_until(lambda: self.send().progress or self.ended, 90)
        assert not self.ended, self.notice
        return self

    @property
    def value(self):
        """The first output."""
        assert self.outputs, (self.notice, self.side)
        return next(iter(next(iter(self.outputs.values())).values()))


class Tab:
    def __init__(self, url, session=None):
        self.url, self.session = url, session or requests.Session()
        self.session.trust_env = False
        page = self.get("").text
        self.config = json.loads(re.search('id="_dash-config"[^>]*>(.*?)</script>', page, re.S)[1])
        self._callbacks = self.get("_dash-dependencies").json()
        self._turns = itertools.count(1)

    def get(self, path, **options):
        return self.session.get(self.url + path, timeout=60, **options)

    def post(self, path, params=None, **options):
        params = {"endId": self.config["end_id"], **(params or {})}
        return self.session.post(self.url + path, params=params, timeout=60, **options)

    def upload(self, name, content):
        return self.post("upload", data=content, headers={"X-File-Name": requests.utils.quote(name, safe="")})

    def start(self, output, values, **query):
        """Call the callback that writes `output` ("id.property"), with `values` by "id.property"."""
        spec = next(it for it in self._callbacks if output in it["output"].strip(".").split("..."))
        targets = [
            dict(zip(("id", "property"), name.rsplit(".", 1), strict=True))
            for name in spec["output"].strip(".").split("...")
        ]
        body = {
            "output": spec["output"],
            "outputs": targets if spec["output"].startswith("..") else targets[0],
            "changedPropIds": list(values)[:1],
            **{
                kind: [it | {"value": values.get(f"{it['id']}.{it['property']}")} for it in spec[kind]]
                for kind in ("inputs", "state")
            },
        }
        return Call(self, body).send(**{"turn": next(self._turns)} | query)
