"""The in-page help."""

from __future__ import annotations

from dash import dcc, html

from components import pieces

DIALOG = "help-dialog"

_TEXT = """
FNJM sorts the readings of a network into a few **regimes**: typical states, each summed up by a
**prototype** (its median readings). At every time, each node has a **membership** in each regime,
from 0 to 1. Nodes that are linked, and times that follow each other, are drawn toward the same regime.
Where no reading supports a regime, as in a long gap, it is shown as **unknown**. To check a fit by eye,
choose a feature's readings under **Colour by**.

### What the sliders do

| Setting | Lower | Higher |
|---|---|---|
| **Regimes, K** | A few broad states | Finer and rarer states appear |
| **Fuzziness, φ** | At 1, the sharpest regimes | Regimes blend, and in the end look alike |
| **Time smoothing, λT** | At 0, regimes may flicker | Regimes last longer; brief events fade |
| **Space smoothing, λS** | At 0, each node stands alone | Neighbours agree; lone exceptions fade |

### Not the regimes you were after?

A rare regime has to be asked for. **Look for** sets everything up to find one, such as unusually high or low
values of a feature. To **pin** a prototype yourself, type over a value on its card; the pin
beside it lets it go again. Under **Advanced**, choose the features, and what a reading is compared with.

The **λ grid** makes some readings wrong on purpose, and scores each pair of smoothings by how well it finds
the regimes again (the recovery, at most 1). Too little smoothing believes the errors, and too much blurs the
rest. Tune also shows the paper's score, the fuzzy silhouette, and whether to trust the regimes: how many are
distinct, which features matter, and whether they come back when the times are resampled.

The **calibrated** model, this project's extension of the paper's, has no φ. Its memberships are
probabilities, and it can choose λT and λS itself, by how well they predict readings hidden from it.

### Keys

| Key | Does |
|---|---|
| `Space` | Plays or pauses the map |
| `←` `→` | One time step back or on; ten with `Shift` |
| `?` | Opens this help |

Drag on the timeline to zoom in. Drag the map to move it, and pinch or `Ctrl`-scroll to zoom.
A double click shows everything again.

The page's address holds the dataset and the settings: bookmark it, or send it to someone.

The model is from F. P. Cortese, *Fuzzy network jump models for soft dynamic clustering of graph-structured
data*.
"""


def dialog() -> html.Dialog:
    return pieces.dialog(DIALOG, "How to read this page", dcc.Markdown(_TEXT, className="prose"))
