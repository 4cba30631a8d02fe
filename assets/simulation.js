// The Simulation view: what to compute, and which cards are up to date.

import "./core/dash.js";

dash_clientside.simulation = {
  request(opened, resumed, scenario, graph, size, seed, method, previous) {
    const request = { scenario, graph, size, seed, method, attempt: resumed || 0 };
    // The view reopens with each new dataset, which is no reason to compute again.
    const same = previous && Object.keys(request).every((name) => request[name] === previous[name]);
    return same ? dash_clientside.no_update : { ...request, id: (previous?.id || 0) + 1 };
  },

  status(request, ...parts) {
    const [running, shown, failures, drafted] = [0, 3, 6, 9].map((first) => parts.slice(first, first + 3));
    const fresh = shown.map((id) => id === request?.id);
    const next = fresh.indexOf(false);
    const busy = running.some(Boolean);
    const stopped = Boolean(request) && !busy && next >= 0;
    const doing = ["Tuning the method…", "Filling the λ grid…", "Comparing the methods…"];
    return [
      (busy && doing[next]) || "",
      (stopped && failures[next]) || null,
      !busy,
      !stopped,
      ...drafted.map((id) => (id === request?.id ? "stack" : "stack dimmed")),
      ...running.map((active) => (active ? "active" : "")),
    ];
  },
};
