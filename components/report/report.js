/* Draws the report's figures and plays its map. */

(async () => {
  const byId = (id) => document.getElementById(id);
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const { figures, config, names, scales, times, stride, unknown, ...first } = JSON.parse(byId("content").textContent);
  const decoded = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const [frames, flags] = [first.frames, unknown.bits].map(decoded);
  const isUnknown = (cell) => (flags[cell >> 3] >> (cell & 7)) & 1;
  const nodes = frames.length / names.length / times.length;
  const map = byId("report-map");
  if (matchMedia("(prefers-color-scheme: dark)").matches) document.documentElement.dataset.theme = "dark";

  for (const div of document.querySelectorAll("[data-figure]")) {
    const { data, layout } = figures[div.dataset.figure];
    await Plotly.newPlot(div, data, div === map ? { ...layout, dragmode: "zoom" } : layout, {
      ...config,
      responsive: true,
    });
  }

  const play = make("button", { className: "button primary", textContent: "Play" });
  const scrub = make("input", { type: "range", max: times.length - 1, ariaLabel: "Time" });
  const label = make("output");
  const regime = make("select", { className: "input" });
  regime.append(...names.map((name, k) => new Option(name, k)));
  regime.value = first.regime;
  byId("report-player").append(play, scrub, label);
  byId("report-regime").append(regime);

  function draw(style = {}) {
    const start = (regime.value * times.length + scrub.valueAsNumber) * nodes;
    const values = Array.from(frames.subarray(start, start + nodes), (byte, node) =>
      isUnknown(scrub.valueAsNumber * nodes + node) ? null : byte / 255,
    );
    const colours = values.map((value) => value ?? unknown.colour);
    const words = values.map((value) => (value === null ? unknown.words : `Membership <b>${value.toFixed(2)}</b>`));
    scrub.ariaValueText = label.textContent = times[scrub.value];
    return Plotly.restyle(map, { "marker.color": [colours], customdata: [words], ...style }, [1]);
  }

  function moveTo(time, style) {
    scrub.value = Math.floor(time / stride);
    return draw(style);
  }

  // Each frame waits for the last, so a slow machine plays slower and never falls behind.
  let run = null;
  play.onclick = async () => {
    const mine = (run = run ? null : {});
    play.textContent = run ? "Pause" : "Play";
    while (mine && run === mine) {
      scrub.value = (scrub.valueAsNumber + 1) % times.length;
      await Promise.all([draw(), new Promise((resolve) => setTimeout(resolve, times.length < 30 ? 500 : 140))]);
    }
  };
  scrub.oninput = () => draw();
  regime.onchange = () => draw({ "marker.colorscale": [scales[regime.value]] });

  // An episode's row moves the map to its time; a node's button points the node out.
  document.addEventListener("click", async ({ target }) => {
    const link = target.closest("[data-node]") ?? target.closest("#episodes tr")?.querySelector("[data-node]");
    if (!link) return;
    map.scrollIntoView({ block: "center" });
    if (link.dataset.time) await moveTo(Number(link.dataset.time));
    Plotly.Fx.hover(map, [{ curveNumber: 1, pointNumber: Number(link.dataset.node) }]);
  });

  await moveTo(first.time, {
    "marker.colorscale": [scales[first.regime]],
    "marker.cmin": 0,
    "marker.cmax": 1,
    "marker.showscale": true,
    "marker.colorbar": { title: { text: "Membership" }, len: 0.5 },
    hovertemplate: "%{text}<br>%{customdata}<extra></extra>",
  });
  document.body.dataset.ready = "";
})();
