"""The Simulation view's controls and cards. Callbacks fill them."""

from __future__ import annotations

from dash import dcc, html

from components import pieces
from fnjm.simulation.methods import METHODS

SCENARIOS = {
    "S-S": "S-S: strongly linked, soft",
    "S-H": "S-H: strongly linked, hard",
    "W-S": "W-S: weakly linked, soft",
    "W-H": "W-H: weakly linked, hard",
}
SIZES = {"small": (60, 100), "paper": (200, 300)}
SEEDS = range(5)

CONTROLS = {name: f"simulation-{name}" for name in ("scenario", "graph", "size", "seed", "method")}
REQUEST, CANCEL, RESUME = "simulation-request", "simulation-cancel", "simulation-resume"
STATUS, ERROR = "simulation-status", "simulation-error"

STAGES = ("estimate", "sensitivity", "comparison")
"""Computed in turn. Each has the parts that `part` names."""
STATES = ("running", "shown", "failure", "drafted")
"""`shown` is the id of the request whose result is in the card; `drafted` is also that of a draft."""


def part(stage: str, name: str) -> str:
    """`name` is body, progress, done (the last request), or one of STATES."""
    return f"simulation-{stage}-{name}"


def layout() -> html.Div:
    cards = pieces.view(
        _controls(),
        _stage("estimate", "Truth and estimate", "How close does the method come to the true memberships?"),
        _stage("sensitivity", "Effect of the settings", "How much does FNJM's error depend on λT, λS and φ?"),
        _stage("comparison", "Methods compared", "Which method recovers the truth best in this scenario?"),
    )
    stores = [part(stage, name) for stage in STAGES for name in (*STATES, "done")]
    return html.Div([cards, *(dcc.Store(id=name) for name in [REQUEST, *stores])])


def _controls() -> html.Section:
    sizes = {name: f"{n_times} × {n_nodes}" for name, (n_times, n_nodes) in SIZES.items()}
    methods = {name: method.label for name, method in METHODS.items()}
    fields = [
        pieces.field("Scenario", pieces.select(CONTROLS["scenario"], SCENARIOS, "S-H"), kind="wide"),
        pieces.field(
            "Graph", pieces.choice(CONTROLS["graph"], {"sparse": "Sparse", "dense": "Dense"}, "sparse")
        ),
        pieces.field("Times × nodes", pieces.choice(CONTROLS["size"], sizes, "small")),
        pieces.field("Seed", pieces.choice(CONTROLS["seed"], {seed: str(seed) for seed in SEEDS}, 0)),
        pieces.field("Method", pieces.select(CONTROLS["method"], methods, "paper"), kind="wide"),
    ]
    return pieces.card(
        "Simulated data with a known answer",
        html.Div(fields, id="simulation-fields"),
        html.Div(id=ERROR, className="note error", role="alert"),
        question="Can the memberships be trusted? The paper's generator draws data whose true memberships "
        "are known. Its own size is 200 × 300, which takes a minute or two.",
        tools=[
            html.Span(id=STATUS, className="muted small", role="status"),
            pieces.button("Cancel", CANCEL, hidden=True),
            pieces.button("Resume", RESUME, "primary", hidden=True),
        ],
    )


def _stage(stage: str, title: str, question: str) -> html.Section:
    waiting = pieces.state(
        "empty", "Drawing the data…" if stage == STAGES[0] else "This follows the card above."
    )
    body = html.Div(waiting, id=part(stage, "body"), className="stack")
    return pieces.card(title, pieces.progress(part(stage, "progress"), title), body, question=question)
