"""Run every kernel that the dashboard uses. Print what came out, and how many kernels had to be compiled."""

from __future__ import annotations

import json
import sys
import time
import warnings

from numba.core import event
from numba.extending import is_jitted

import fnjm
from fnjm import calibrated, solvers
from fnjm.examples import EXAMPLES
from fnjm.simulation import simulate
from fnjm.simulation.methods import METHODS

warnings.simplefilter("ignore", fnjm.FitWarning)
objectives = {}
with event.install_recorder("numba:compile") as compilations:
    solvers.warm_up()
    calibrated.warm_up()
    for name, example in EXAMPLES.items():
        data = example.load()
        for label, model in {
            "default": fnjm.FNJM(),
            "hard": fnjm.FNJM(3, phi=1, n_init=1),
            "paper": fnjm.FNJM(solver="paper", n_init=1, max_iter=2),
            "calibrated": fnjm.CalibratedFNJM(n_init=1),
        }.items():
            objectives[f"{name} {label}"] = model.fit(data).objective_
            fnjm.fuzzy_silhouette(data, model.memberships_)
        suggested = fnjm.suggest(data).fit(data)
        objectives[f"{name} suggested"] = suggested.objective_
    # The paths that those fits do not take, on the last example.
    fnjm.suggest(data, look_for="regimes")
    fnjm.stability(data, fnjm.FNJM(feature_weights="auto", n_init=1).fit(data))
    suggested.predict_proba(data, online=True)
    small = simulate("S-S", n_times=20, n_nodes=20).data
    for method in METHODS.values():
        method.fit(small, 2, 0, None, **{axis: values[1] for axis, values in method.axes.items()})

if compilations.buffer:  # a kernel that nothing above runs would be compiled in every container
    modules = [module for name, module in sys.modules.items() if name.startswith("fnjm.")]
    kernels = {it for module in modules for it in vars(module).values() if is_jitted(it)}
    if missed := sorted(it.__name__ for it in kernels if it.stats.cache_path and not it.signatures):
        sys.exit(f"Nothing in {__file__} runs {', '.join(missed)}.")

data, seconds = EXAMPLES["freeways"].load(), []
for _ in range(5):
    began = time.process_time()
    fnjm.FNJM(n_jobs=1).fit(data)
    seconds.append(time.process_time() - began)
print(
    json.dumps(
        {"compiled": len(compilations.buffer) // 2, "fit_seconds": min(seconds), "objectives": objectives}
    )
)
