"""What the queues cost, cell by cell."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from fnjm.dataset import Dataset
from fnjm.errors import DataError
from fnjm.summary import node_word
from fnjm.summary.times import MONTH, step_bounds, usual_step
from fnjm.traffic.congestion import Congestion, find_congestion
from fnjm.traffic.features import roles, speed_unit
from fnjm.traffic.flows import COUNTS, HOUR, KMH_IN, likely_period, spell_period, stated_period
from fnjm.traffic.roads import KM_PER
from fnjm.traffic.stretches import Stretches, find_stretches

REFERENCE_KMH = 60 * KM_PER["mi"]
LEAST_KMH = 3 * KM_PER["mi"]  # delay grows as 1 / speed, and detectors cannot measure a crawl
LANE_AN_HOUR = 2400  # vehicles


@dataclass(frozen=True, eq=False)
class Delay:
    cells: np.ndarray
    """(T, M): 0 outside the queues, and NaN where no reading tells."""
    unit: str
    notes: list[str]
    """What was assumed, a sentence each."""
    congestion: Congestion
    stretches: Stretches
    steps: np.ndarray
    """(T,) how long each time lasts, in usual steps."""
    step: float | None
    """In seconds, if the times are dates."""

    def per_day(self, during: np.ndarray) -> np.ndarray:
        """(M,): the delay a day at the chosen times, or a step if they are no dates. NaN if none is known."""
        cells = self.cells[during]
        known = self.steps[during] @ ~np.isnan(cells) * (self.step / (24 * HOUR) if self.step else 1)
        return np.nansum(cells, axis=0) / np.where(known > 0, known, np.nan)


def queue_delay(
    data: Dataset, model: Any, *, reference_speed: float | None = None, flow_per: str | None = None
) -> Delay | None:
    """None if the data has no speed, or the model no congested regime. `bottlenecks` has the arguments."""
    period = _seconds(flow_per)
    if reference_speed is not None and not (
        isinstance(reference_speed, Real) and 0 < reference_speed < math.inf
    ):
        raise DataError(f"reference_speed cannot be {reference_speed!r}. Give a speed above 0.")
    if (congestion := find_congestion(data, model)) is None:
        return None
    speeds_in = speed_unit(data, congestion.feature)
    stretches = find_stretches(data, "mi" if speeds_in == "mph" else "km")
    size, unit = usual_step(data.times)
    step = {"second": size, "month": size * MONTH}.get(unit)
    begins, ends = step_bounds(data.times)
    steps = ends - begins

    flow = roles(data).get("flow")
    flows = data.values[:, :, data.features.index(flow)] if flow else np.empty(0)
    period = period or (stated_period(data, flow) if flow else None)
    lacking = (
        "flows" if not (flows > 0).any() else "lengths" if not stretches.unit else "time step" * (not step)
    )
    if lacking == "time step" and not period:
        lacking = ""  # a count per step needs none
    if lacking or not flow:
        length = {"mi": "mile", "km": "km", "": node_word(data)}[stretches.unit]
        cells = congestion.queued * stretches.length * steps[:, None] * (step / HOUR if step else 1)
        unit = f"{length}-{'hours' if step else 'steps'}"
        notes = [f"The data has no {lacking}, so delay is the queue's length × its time, in {unit}."]
    else:
        is_stated = period or data.units.get(flow, "").lower() in COUNTS
        guess = "" if is_stated else f"; if they are not, give {flow} a unit, such as “{flow} (veh/h)”"
        period = period or (step and likely_period(data, flow, step))
        reference = _reference(congestion, stretches, reference_speed, KMH_IN[speeds_in])
        kmh = np.maximum(_queue_speeds(congestion) * KMH_IN[speeds_in], LEAST_KMH)
        hours_lost = stretches.length * KM_PER[stretches.unit] * (1 / kmh - 1 / reference).clip(0)
        vehicles = (
            _filled(flows, congestion.queued) * steps[:, None] * (step / period if step and period else 1)
        )
        cells, unit = np.where(congestion.queued, vehicles * hours_lost, 0), "vehicle-hours"
        top = reference.max() / KMH_IN[speeds_in]
        slower = ", or a slower road's free-flow speed" * bool(np.ptp(reference) > 1e-6)
        notes = [
            f"Delay is the time lost against {top:.0f} {speeds_in}{slower}.",
            f"Flows are taken as vehicles per {spell_period(period) if period else 'step'}{guess}.",
        ]
        if period and np.quantile(flows[flows > 0], 0.99) * HOUR / period < LANE_AN_HOUR:
            notes.append("They are no more than one lane's: if they are per lane, so is the delay.")
    if congestion.n_zeros:
        notes.append(f"Speeds of 0 or less are taken as no reading: {congestion.n_zeros:,} of them.")
    return Delay(np.where(congestion.unknown, np.nan, cells), unit, notes, congestion, stretches, steps, step)


def _seconds(flow_per: Any) -> float | None:
    if flow_per is None:
        return None
    try:
        seconds = pd.Timedelta(flow_per).total_seconds()
    except (TypeError, ValueError):
        seconds = 0
    if not seconds >= 1:
        raise DataError(f'flow_per cannot be {flow_per!r}. Give a time such as "5min" or "1h".')
    return float(seconds)


def road_free_flow(congestion: Congestion, stretches: Stretches) -> np.ndarray:
    """(M,). A station that is queued all day shows no free-flow speed, so its road's counts too."""
    own = congestion.free_flow
    return np.maximum(own, pd.Series(own).groupby(stretches.road).transform("median").to_numpy())


def _reference(congestion: Congestion, stretches: Stretches, given: float | None, kmh: float) -> np.ndarray:
    """(M,) in km/h."""
    if given:
        return np.full(len(stretches.length), given * kmh)
    return np.minimum(road_free_flow(congestion, stretches) * kmh, REFERENCE_KMH)


def _queue_speeds(congestion: Congestion) -> np.ndarray:
    """The speeds in the queues. One that is missing, or wild, comes from the node's others in a queue."""
    speeds = np.where(congestion.queued, congestion.speeds, np.nan)
    inner = speeds[1:-1]
    inner[inner < 0.4 * np.minimum(speeds[:-2], speeds[2:])] = np.nan
    filled = _interpolated(speeds, congestion.queued)
    return np.where(np.isnan(filled), congestion.typical_speed, filled)


def _filled(flows: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """A node that never has a flow takes the mean of the others at that time."""
    filled = _interpolated(np.where(flows >= 0, flows, np.nan), wanted)
    by_time = pd.DataFrame(filled).mean(axis=1).interpolate(limit_direction="both").to_numpy()
    return np.where(np.isnan(filled), by_time[:, None], filled)


def _interpolated(values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Fills the wanted gaps in place, along time."""
    missing = np.isnan(values)
    for node in np.flatnonzero((missing & wanted).any(axis=0) & ~missing.all(axis=0)):
        gaps, known = np.flatnonzero(missing[:, node] & wanted[:, node]), np.flatnonzero(~missing[:, node])
        values[gaps, node] = np.interp(gaps, known, values[known, node])
    return values
