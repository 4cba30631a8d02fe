"""How smoothly the map plays and moves, in Chromium, on simulated regions: python -m benchmarks.map"""

from __future__ import annotations

import dataclasses
import tempfile
from pathlib import Path

from tests.browser.driving import chromium, dashboard, listening, new_page
from tests.browser.exploring import open_data
from tests.components.map.samples import patchwork

# Frames a second, with a change in each. Reading a pixel makes the browser finish its drawing.
RATE = """async (moving) => {
    const map = fnjm.byId("map").mapView, began = performance.now();
    const probe = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
    let frames = 0;
    for (; performance.now() - began < 3000; frames++) {
        if (moving) map.zoom(frames % 2 ? 1 / 1.05 : 1.05);
        else fnjm.update({time: frames % fnjm.state.scene.times.length});
        await fnjm.mapDrawn();
        probe.drawImage(map.layers[1], 0, 0);
        probe.getImageData(0, 0, 1, 1);
        await new Promise(requestAnimationFrame);
    }
    return (1000 * frames) / (performance.now() - began);
}"""


def main() -> None:
    regions = patchwork(75, 40, detail=15, n_times=120)
    cases = {
        "3,000 dots": dataclasses.replace(regions, shapes=None),
        "3,000 regions of 60 points": regions,
        "3,000 regions of 400 points": patchwork(75, 40, detail=100, n_times=120),
    }
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        dashboard(cache_dir=Path(folder, "cache")) as app,
        listening(app.server) as url,
    ):
        page, dots = new_page(browser, url, []), None
        for name, data in cases.items():
            open_data(page, app.server.extensions["fnjm"], data, "&starts=1")
            playing, moving = (page.evaluate(RATE, moves) for moves in (False, True))
            dots = dots or playing
            share = f"{playing / dots:.2f} of the dots' rate"
            print(f"{name:<28} plays at {playing:.0f} frames/s ({share}), zooms at {moving:.0f}")


if __name__ == "__main__":
    main()
