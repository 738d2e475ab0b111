"""The search for the growth that best explains a catch rate, for many starts or data sets at once.

With lognormal observation error, and q and sigma in closed form, the likelihood is greatest where the squared
log residuals are least. A trial is a row of logarithms: growth rate, capacity, first biomass over capacity, shape.
"""

from dataclasses import dataclass

import numpy as np

from fleetsim.stocks.growth import surplus_growth

RATE, CAPACITY, DEPLETION, SHAPE = range(4)
PROFILE_POINTS = 40


@dataclass(frozen=True)
class Problem:
    form: str
    catch: np.ndarray
    seen: np.ndarray  # the years that have an index
    low: np.ndarray  # bounds of a trial; a parameter is fixed where they meet
    high: np.ndarray

    def biomass(self, trials: np.ndarray) -> np.ndarray:
        """The stock as each year opens, and after the last. NaN from the year that it cannot bear the catch."""
        rate, capacity, depletion, shape = np.moveaxis(np.exp(trials), -1, 0)
        path = [depletion * capacity]
        for catch in self.catch:
            left = path[-1] + surplus_growth(self.form, path[-1], rate, capacity, shape) - catch  # type: ignore[arg-type]
            path.append(np.where(left > 1e-9 * capacity, left, np.nan))
        return np.stack(path, axis=-1)

    def residuals(self, trials: np.ndarray, log_index: np.ndarray) -> np.ndarray:
        biomass = self.biomass(trials)
        log_q = log_index - np.log(biomass[..., :-1][..., self.seen]) + 0 * biomass[..., -1:]
        return log_q - log_q.mean(axis=-1, keepdims=True)

    def squares(self, trials: np.ndarray, log_index: np.ndarray) -> np.ndarray:
        total = (self.residuals(trials, log_index) ** 2).sum(axis=-1)
        return np.where(np.isnan(total), np.inf, total)

    def profile(self, log_index: np.ndarray) -> np.ndarray:
        """The best trial at each of a range of growth rates, from a grid over the other parameters."""
        rates = np.linspace(self.low[RATE], self.high[RATE], PROFILE_POINTS)
        others = [
            np.linspace(self.low[CAPACITY], self.high[CAPACITY], 40),
            np.unique(np.log([0.1, 0.3, 0.6, 1.0]).clip(self.low[DEPLETION], self.high[DEPLETION])),
            np.unique(np.log([0.2, 1.0, 3.0]).clip(self.low[SHAPE], self.high[SHAPE])),
        ]
        # For each rate, every first biomass and shape is a start of its own, at the capacity that suits it best.
        grid = np.stack(np.meshgrid(rates, *others, indexing="ij"), axis=-1)
        suits = np.array([self.squares(each, log_index).argmin(axis=0) for each in grid])
        starts = np.take_along_axis(grid, suits[:, None, ..., None], axis=1).reshape(-1, 4)
        trials = self.improve(starts, log_index, hold_rate=True).reshape(len(rates), -1, 4)
        return trials[np.arange(len(rates)), self.squares(trials, log_index).argmin(axis=1)]

    def improve(
        self, starts: np.ndarray, log_index: np.ndarray, hold_rate: bool = False, steps: int = 150
    ) -> np.ndarray:
        """Levenberg-Marquardt on every row together: a thousand refits cost what scipy's takes for a few."""
        trials = starts.copy()
        data = np.broadcast_to(log_index, (len(trials), log_index.shape[-1]))
        free = np.flatnonzero((self.low < self.high) & ~((np.arange(4) == RATE) & hold_rate))
        nudges = 1e-7 * np.vstack([np.zeros(4), np.eye(4)[free]])
        squares, damping = self.squares(trials, data), np.full(len(trials), 1e-2)
        live = np.flatnonzero(np.isfinite(squares))
        for _ in range(steps):
            if not len(live):
                break
            here = trials[live]
            nudged = self.residuals(here[:, None] + nudges, data[live, None])
            slopes = np.nan_to_num((nudged[:, 1:] - nudged[:, :1]) / 1e-7)
            gradient = np.einsum("tpy,ty->tp", slopes, nudged[:, 0])
            moves = np.where(gradient > 0, here[:, free] > self.low[free], here[:, free] < self.high[free])
            slopes *= moves[..., None]
            curvature = slopes @ slopes.transpose(0, 2, 1)
            ridge = (damping[live] + 1e-13 * curvature.max(axis=(1, 2)))[:, None, None] * np.eye(len(free))
            here[:, free] -= np.linalg.solve(curvature + ridge, (gradient * moves)[..., None])[..., 0].clip(-2, 2)
            here = here.clip(self.low, self.high)
            gain = squares[live] - self.squares(here, data[live])
            better = gain > 0
            trials[live[better]] = here[better]
            squares[live[better]] -= gain[better]
            damping[live] = np.where(better, damping[live] / 4, damping[live] * 5).clip(min=1e-12)
            live = live[np.where(better, gain > 1e-10 * squares[live], damping[live] < 1e7)]
        return trials


def neg_log_likelihood(squares: np.ndarray, count: int) -> np.ndarray:
    """Of the log index, with sigma at its best value. Data with no error at all would give minus infinity."""
    return count / 2 * (np.log(2 * np.pi * np.maximum(squares / count, 1e-24)) + 1)
