"""Regions, roads and the basemap, judged by the pixels: on the page, and in what is exported."""

import io
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from components import theme
from components.words import time_labels
from tests.browser.driving import dashboard, listening, new_page
from tests.browser.exploring import drag, fitted, map_fills, node_in, open_data, until
from tests.components.map.samples import motorway, patchwork

COLOURS = np.array([ImageColor.getrgb(colour) for colour in theme.regime_colours(2)])
HARD = "&k=2&phi=1&lt=0&ls=0&starts=1"


def regimes_on(page, selector="#map"):
    """The regime whose colour lies at each node's place, or -1."""
    matches = (abs(np.array(map_fills(page, selector))[:, None, :3] - COLOURS) < 4).all(axis=2)
    return np.where(matches.any(axis=1), matches.argmax(axis=1), -1).tolist()


def share_of_last(image):
    pixels = np.array(image.convert("RGB"), int)
    first, last = ((abs(pixels - colour) < 4).all(axis=2).sum() for colour in COLOURS)
    return last / (first + last)


def choose(page, item):
    page.click("#export-menu summary")
    page.click(f"[data-export='{item}']")


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button, exact=True).click()
    return download.value.path().read_bytes()


def test_regions_are_filled_on_the_page_and_in_every_export(page, services, tmp_path):
    data = patchwork(8, 4)
    data.values[:, 31] = np.nan
    open_data(page, services, data, f"{HARD}&t=12&names=[%22a%22,%22<b>%22]")
    labels = fitted(page, services).labels_.astype(int)
    labels[:, 31] = -1
    assert regimes_on(page) == labels[12].tolist()
    page.mouse.click(*np.add(node_in(page, 9), 20))
    expect(page.locator("#map-selection strong")).to_have_text("G09")
    page.mouse.move(*node_in(page, 31))
    expect(page.locator(".tip")).to_contain_text("G31Unknown")

    page.locator("#snapshots-card").scroll_into_view_if_needed()
    page.wait_for_selector("#snapshots canvas")
    page.get_by_label("Time of the snapshot").first.fill("6")
    assert regimes_on(page, "#snapshots .map") == labels[6].tolist()

    shares = (labels[:, :31] == 1).mean(axis=1)
    choose(page, "figures")
    assert share_of_last(Image.open(io.BytesIO(saved(page, "Map as PNG")))) == pytest.approx(
        shares[12], abs=0.03
    )
    svg = ET.fromstring(saved(page, "Map as SVG"))
    assert {"Membership in <b>", "Unknown", time_labels(data.times)[12]} <= set(svg.itertext())
    assert sum(part.get("fill") == "url(#hatch)" for part in svg.iter()) == 2  # the region, and its key
    page.keyboard.press("Escape")

    choose(page, "animation")
    page.get_by_label("From", exact=True).fill("4")
    page.get_by_label("To", exact=True).fill("9")
    page.locator("#animation-dialog").get_by_label("Speed").select_option("10")
    gif = Image.open(io.BytesIO(saved(page, "Save")))
    assert (gif.n_frames, gif.info["duration"]) == (6, 100)
    for frame in range(6):
        gif.seek(frame)
        assert share_of_last(gif) == pytest.approx(shares[4 + frame], abs=0.03)
    choose(page, "animation")
    page.locator("#animation-dialog").get_by_label("Format").select_option(index=1)
    video = saved(page, "Save")

    with page.expect_download() as download:
        choose(page, "report.html")
    download.value.save_as(tmp_path / "report.html")
    page.context.unroute_all()
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    page.get_by_label("Time", exact=True).fill("18")
    assert regimes_on(page, "#report-map") == labels[18].tolist()

    (tmp_path / "video").write_bytes(video)
    (tmp_path / "video.html").write_text("<video src=video muted autoplay></video>")
    page.goto((tmp_path / "video.html").as_uri())
    until(page, "document.querySelector('video').ended")
    assert page.eval_on_selector("video", "video => video.currentTime") > 0.4
    last = Image.open(io.BytesIO(page.locator("video").screenshot())).convert("RGB")
    redder = np.sign(np.trunc(np.subtract(*np.array(last, int).T[::2]) / 80))
    assert (redder > 0).sum() / abs(redder).sum() == pytest.approx(shares[9], abs=0.03)


def test_a_jam_colours_its_own_carriageway_and_not_the_one_beside_it(page, services):
    open_data(page, services, motorway(), f"{HARD}&t=20")
    jam = fitted(page, services).labels_[20, 0]
    assert regimes_on(page) == [jam] * 12 + [1 - jam] * 19
    south, north, pool = (node_in(page, node)[0] for node in (17, 5, 26))
    assert south < north < pool
    page.mouse.click(*node_in(page, 17))
    expect(page.locator("#map-selection strong")).to_have_text("G17")


def test_an_intricate_map_follows_the_wheel_and_two_fingers_and_is_then_drawn_anew(page, services):
    open_data(page, services, patchwork(40, 20, detail=10, n_times=4), f"{HARD}&t=2")
    rested = (
        "(map => map.camera === map.sheet.camera && map.camera.zoom > argument)(fnjm.byId('map').mapView)"
    )
    x, y = np.round(node_in(page, 410))
    page.mouse.move(x, y)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    until(page, rested, 1.3)
    assert page.eval_on_selector("#map", "div => div.mapView.sheet.intricate")
    assert node_in(page, 410) == pytest.approx([x, y], abs=1)

    fingers = page.context.new_cdp_session(page)
    for kind, spread, drop in [("Start", 20, 0), ("Move", 40, 0), ("Move", 60, 30)]:
        points = [{"x": x + side * spread, "y": y + drop, "id": side + 1} for side in (-1, 1)]
        fingers.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    fingers.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    until(page, rested, 4)
    assert node_in(page, 410) == pytest.approx([x, y + 30], abs=3)
    page.mouse.click(x, y + 30)
    expect(page.locator("#map-selection strong")).to_have_text("G410")


DOT = {"type": "Point", "coordinates": [-100, 40]}
CREDIT = "<a href='https://example.org/'>© Example</a> <a href='javascript:1'>maps</a><img src='/none'>"
STYLE = {
    "version": 8,
    "sources": {"dot": {"type": "geojson", "data": DOT, "attribution": CREDIT}},
    "layers": [
        {"id": "land", "type": "background", "paint": {"background-color": "#0f0"}},
        {"id": "dot", "type": "circle", "source": "dot", "paint": {"circle-color": "#f0f"}},
        {"id": "town", "type": "symbol", "source": "dot", "layout": {"icon-image": "circle-11"}},
    ],
}


@pytest.fixture(scope="module")
def with_basemap(tmp_path_factory):
    made = dashboard(cache_dir=tmp_path_factory.mktemp("cache"), basemap_url="/style.json")
    with made as app, listening(app.server) as url:
        yield url, app.server.extensions["fnjm"]


def with_style(browser, url, console, style):
    page = new_page(browser, url, console)
    page.route("**/style.json", lambda route: route.fulfill(json=style) if style else route.abort())
    return page


def unexpected(console):
    """Chromium itself reports a failed request, and that it draws in software."""
    expected = ("net::ERR_FAILED", "software WebGL", "GL Driver Message")
    return [line for line in console if not any(text in line for text in expected)]


def test_a_basemap_stays_under_its_nodes_and_is_credited_beneath_them(browser, with_basemap, console):
    url, services = with_basemap
    page = with_style(browser, url, console, STYLE)
    places = np.array([[-120, -50], [-100, 40], [100, 70], [20, 0], [60, 10], [140, -30]], float)

    def dot_is_under_node():
        shot = page.screenshot(style="#map .map-layers > canvas { display: none }")
        found = np.argwhere((np.array(Image.open(io.BytesIO(shot)))[..., :3] == [255, 0, 255]).all(axis=2))
        return len(found) and np.allclose(found.mean(axis=0)[::-1], node_in(page, 1), atol=1.5)

    with page.context:
        open_data(page, services, patchwork(3, 2, shapes=None, coordinates=places), HARD)
        expect(page.locator("#map-credit")).to_have_text("© Example maps")
        expect(page.locator("#map-credit *")).to_have_attribute("href", "https://example.org/")
        above, credit = (page.locator(it).bounding_box() for it in ("#map", "#map-credit"))
        assert credit["y"] >= above["y"] + above["height"]
        assert any(dot_is_under_node() for _ in range(30))
        page.get_by_label("Zoom in").click()
        drag(page, node_in(page, 3), np.add(node_in(page, 3), [150, 120]))
        assert any(dot_is_under_node() for _ in range(30))
        choose(page, "figures")
        picture = np.array(Image.open(io.BytesIO(saved(page, "Map as PNG"))))
        assert (picture[..., :3] == [0, 255, 0]).all(axis=2).mean() > 0.7
    assert unexpected(console) == []


@pytest.mark.parametrize("case", ["unreachable", "no tiles", "no WebGL"])
def test_the_map_is_drawn_though_its_basemap_fails(browser, with_basemap, console, case):
    url, services = with_basemap
    broken = {**STYLE, "sources": {"dot": {"type": "geojson", "data": f"{url}/tiles.json"}}}
    page = with_style(browser, url, console, {"no tiles": broken, "no WebGL": STYLE}.get(case))
    page.route("**/tiles.json", lambda route: route.abort())
    if case == "no WebGL":
        page.add_init_script(
            """const get = HTMLCanvasElement.prototype.getContext;
            HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
                return kind.includes("webgl") ? null : get.call(this, kind, ...rest);
            };"""
        )
    with page.context:
        open_data(page, services, patchwork(3, 2), f"{HARD}&t=12")
        until(page, "fnjm.state.basemap !== undefined")
        page.evaluate("() => fnjm.mapDrawn()")
        expect(page.locator(".basemap")).to_have_count(int(case == "no tiles"))
        assert regimes_on(page) == fitted(page, services).labels_[12].tolist()
    assert unexpected(console) == []
