"""Small datasets for Explore, and reading its figures back out of the browser."""

import dataclasses

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.graph import Graph
from tests.browser.driving import open_page, store


def river(n_times=48, n_nodes=12, **changes):
    """Hourly gauges along a river, listed out of order, with a flood that travels downstream."""
    rng = np.random.default_rng(0)
    downstream = rng.permutation(n_nodes)
    place = downstream.argsort()
    flooded = (
        abs(np.linspace(0, 1, n_times)[:, None] - 0.3 - 0.4 * place / n_nodes) < 0.1 + 0.1 * place / n_nodes
    )
    values = flooded[:, :, None] * [3.0, -2.0] + rng.normal([2, 12], 0.4, (n_times, n_nodes, 2))
    data = Dataset(
        values=values,
        times=pd.date_range("2024-05-06", periods=n_times, freq="h"),
        nodes=[f"G{m:02}" for m in range(n_nodes)],
        features=["depth", "warmth"],
        graph=Graph.from_edges(
            n_nodes, np.column_stack([downstream[:-1], downstream[1:]]), np.ones(n_nodes - 1)
        ),
        coordinates=np.column_stack([place * 1000.0, 2000 * np.sin(place / 2)]),
        units={"depth": "m"},
        name="River",
    )
    return dataclasses.replace(data, **changes)


def open_data(page, services, data, query="", **options):
    """With the paper's settings, unless the query says what to look for."""
    look = "" if "look=" in query else "&look=paper"
    open_page(page, f"?data={services.put_dataset(data)}{look}{query}", **options)


def fitted(page, services):
    """The server's model behind the fit on screen."""
    return services.stored_fit(store(page, "fit")["key"]).model


def until(page, condition, argument=None):
    page.wait_for_function(f"(argument) => {condition}", arg=argument)


def map_values(page, selector="#map"):
    """What the map shows for each node. An unknown one has a colour in place of a number."""
    read = """({mapView: {shown: {plane, labels}, time}}) =>
        labels.map((_, node) => plane.shade(plane.values[time * labels.length + node]))"""
    return np.array(page.eval_on_selector(selector, read))


def map_fills(page, selector="#map"):
    """The pixel at each node in view, as red, green, blue and opacity."""
    read = """({mapView: {layers, sheet}}) => {
        const copy = new OffscreenCanvas(layers[1].width, layers[1].height);
        const context = copy.getContext("2d", {willReadFrequently: true});
        context.drawImage(layers[1], 0, 0);
        const marks = sheet.marks.toSorted((a, b) => a.node - b.node);
        return marks.map(({x, y}) => [...context.getImageData(x, y, 1, 1).data]);
    }"""
    return page.eval_on_selector(selector, read)


def node_in(page, node, selector="#map"):
    """The screen position of a node on a map."""
    page.locator(selector).scroll_into_view_if_needed()
    read = """(div, node) => {
        const {x, y} = div.mapView.sheet.marks.find(mark => mark.node === node);
        const {left, top} = div.getBoundingClientRect();
        return [left + x, top + y];
    }"""
    return page.eval_on_selector(selector, read, node)


def heatmap_values(page):
    """(rows, times)"""
    page.evaluate("() => fnjm.heatmapDrawn()")
    return np.array(page.eval_on_selector("#heatmap", "div => div.data[0].z.map(row => Array.from(row))"))


def point_in(page, selector, x, y):
    """The screen position of a point given in a plot's own coordinates."""
    page.locator(selector).scroll_into_view_if_needed()
    return page.eval_on_selector(
        selector,
        """(div, [x, y]) => {
            const {xaxis, yaxis} = div._fullLayout, {left, top} = div.getBoundingClientRect();
            return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
        }""",
        [float(x), float(y)],
    )


def click_in(page, selector, x, y):
    """Plotly reports a click on the point that it last saw hovered, and it looks only now and then."""
    place = point_in(page, selector, x, y)
    page.mouse.move(0, 0)
    until(page, "!document.querySelector(argument)._hoverdata?.length", selector)
    page.mouse.move(*place)
    until(page, "document.querySelector(argument)._hoverdata?.length", selector)
    page.mouse.down()
    page.mouse.up()


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def show_details(page):
    page.locator("#details").scroll_into_view_if_needed()
    page.wait_for_selector("#details:not(.dimmed) #uncertain-times .main-svg")


def type_into(page, label, text):
    control = page.get_by_label(label, exact=True).filter(visible=True)
    control.select_text()
    control.press_sequentially(str(text))  # real keys, which the page could swallow
    control.press("Enter")
