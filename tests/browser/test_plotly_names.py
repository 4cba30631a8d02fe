"""The private names of plotly.js that assets/core/plotly.js uses. Run this before raising plotly's cap."""

import pytest
from plotly.offline import get_plotlyjs

from tests.browser.driving import new_page

LOOK = """async () => {
    const names = await import("./assets/core/plotly.js");
    const div = document.body.appendChild(document.createElement("div"));
    div.style = "width: 400px; height: 300px";
    const layout = {margin: {l: 50, r: 30, t: 0, b: 0}, xaxis: {range: [0, 8]}};
    const undrawn = names.drawnAxis(div, "xaxis");
    await Plotly.newPlot(div, [{x: [1, 2], y: [1, 2]}], layout);
    const {range, offset, length, toPixel, toValue} = names.drawnAxis(div, "xaxis");
    const found = {undrawn, axis: [...range, offset, length, toPixel(2), toValue(160)]};
    found.area = [...div.querySelectorAll("*")].filter(names.isPlotArea).map((it) => it.getBBox().width);
    found.legend = [names.hasLegend(div)];
    await Plotly.addTraces(div, {x: [3], y: [1]});
    found.legend.push(names.hasLegend(div));

    const resized = new Promise((resolve) => div.once("plotly_relayout", resolve));
    const following = names.followSize(div);
    div.style.width = "500px";
    await resized;
    following.disconnect();
    found.width = div.querySelector("svg").clientWidth;

    const {prototype} = await names.mapLibre();
    found.map = [typeof prototype.jumpTo, typeof prototype.setMissingStyleImageResolver];
    return found;
}"""


def test_the_private_names_still_mean_what_the_page_takes_them_for(browser, server, console):
    page = new_page(browser, server, console)
    with page.context:
        page.route("**/blank", lambda route: route.fulfill(content_type="text/html", body="<body>"))
        page.goto("/blank")
        page.add_script_tag(content=get_plotlyjs())
        found = page.evaluate(LOOK)
    assert found == {
        "undrawn": None,
        "axis": pytest.approx([0, 8, 50, 320, 80, 4]),
        "area": [320],
        "legend": [False, True],
        "width": 500,
        "map": ["function", "function"],
    }
