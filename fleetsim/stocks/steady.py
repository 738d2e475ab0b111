"""Steady states and the golden rule, for any stock. Sole owners and the planner share them."""

from collections.abc import Callable

import numpy as np

from fleetsim.arrays import Array

# A year under constant effort: from the opening state, a flat array, to the closing one and the year's profit.
Year = Callable[[Array, float], tuple[Array, float]]
NUDGE = 1e-6


def _slopes(year: Year, state: Array, effort: float, scale: Array) -> tuple[Array, float, Array, Array]:
    """The year's result, and how its closing state and profit answer to the opening state, in units of `scale`."""
    after, profit = year(state, effort)
    nudged = [year(state + NUDGE * scale * row, effort) for row in np.eye(len(state))]
    by_state = np.array([(each - after) / scale for each, _ in nudged]).T / NUDGE
    return after, profit, by_state, np.array([each - profit for _, each in nudged]) / NUDGE


def steady_state(year: Year, effort: float, guess: Array, scale: Array) -> Array | None:
    """The state that the effort holds still, by Newton's method from a guess above it; None if none is found.

    Simulating until the stock settles would not do: a fast-growing stock swings about its steady state for ever.
    """
    state = guess
    for _ in range(60):
        after, _, by_state, _ = _slopes(year, state, effort, scale)
        gap = (after - state) / scale
        if abs(gap).max() < 1e-11:
            return state
        move = np.linalg.lstsq(np.eye(len(state)) - by_state, gap)[0]
        state = np.maximum(state + move * scale, state / 4)
    return None


def marginal_value(year: Year, effort: float, state: Array, scale: Array, discount_rate: float, unit: float) -> float:
    """The present value of one more `unit` of effort, for one year only, in a steady state."""
    after, profit, by_state, profit_by_state = _slopes(year, state, effort, scale)
    nudged, nudged_profit = year(state, effort + NUDGE * unit)
    later = np.linalg.lstsq((1 + discount_rate) * np.eye(len(state)) - by_state, (nudged - after) / scale)[0]
    return float(nudged_profit - profit + profit_by_state @ later) / NUDGE


def golden_rule(year: Year, unfished: Array, discount_rate: float, unit: float) -> tuple[float, Array]:
    """The constant effort that maximises present value, and its steady state. `unit` is a typical effort.

    With a discount rate of 0 this is the maximum economic yield.
    """
    scale = np.maximum(unfished, 1e-9 * unfished.max() + 1e-12)
    start = steady_state(year, 0.0, unfished, scale)
    state = unfished if start is None else start
    low, high = 0.0, np.inf
    if marginal_value(year, low, state, scale, discount_rate, unit) <= 0:
        return low, state
    for _ in range(80):
        effort = (low + high) / 2 if high < np.inf else 2 * low or unit / 8
        held = steady_state(year, effort, state, scale)
        # Past the effort that wipes the stock out, more effort is worth nothing: that is too much as well.
        alive = held is not None and (held / scale).max() > 1e-6
        if alive and held is not None and marginal_value(year, effort, held, scale, discount_rate, unit) > 0:
            low, state = effort, held
        else:
            high = effort
        if high - low < 1e-7 * low:
            break
    return low, state
