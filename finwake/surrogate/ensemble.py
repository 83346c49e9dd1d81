"""Kriging of one quantity under several rival models, none of which is known to be right.

Each model's result is a process that all share, plus an offset and a process of its own. How far a model
departs from the rest is learned for each, so a run under one tells of the others as much as it can.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from finwake.surrogate.kernel import Array

_CONSTANT_VARIANCE = 10.0
# In that of a model's own process: one that is far off at one design is expected to differ elsewhere too.
_OFFSET_VARIANCE = 2.0
# The multiple of the trend is expected to be this, give or take as much.
_TREND = 0.5
# Results that are all alike say little of how far others will differ.
_LEAST_UNIT = 0.15


def _usual_length(size: int) -> float:
    return float(0.5 * np.sqrt(size))


def _matern(distances: Array) -> Array:
    apart = np.sqrt(5) * distances
    return (1 + apart + apart**2 / 3) * np.exp(-apart)


@dataclass(frozen=True)
class Sites:
    """Points of the unit cube, the trend at each, and the weights by which each sums the models."""

    points: Array
    trend: Array
    weights: Array

    def __add__(self, other: "Sites") -> "Sites":
        return Sites(
            *(np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The posterior at the most probable hyperparameters. Make it with `fit`.

    Attributes
    ----------
    theta
        Logarithms: a length for each input, each model's own amplitude, then the shared amplitude and the
        noise's, all in ``unit``.
    """

    seen: Sites
    values: Array
    stds: Array
    theta: Array
    unit: float
    centre: float
    trend: Callable[[Array], Array]

    @classmethod
    def fit(
        cls,
        points: Array,
        models: np.ndarray,
        values: Array,
        stds: Array,
        count: int,
        trend: Callable[[Array], Array] | None = None,
    ) -> Self:
        """Learn from results, each under one of ``count`` models. ``trend`` may give NaN."""
        known = trend(points) if trend else np.zeros(0)
        middle = float(np.nanmean(known)) if np.isfinite(known).any() else np.nan

        def departure(at: Array) -> Array:
            return np.nan_to_num(trend(at) - middle) if trend else np.zeros(len(at))

        size, unit = points.shape[1], max(values.std(), _LEAST_UNIT * np.abs(values).mean()) or 1.0
        prior = np.log([*[_usual_length(size)] * size, *[0.3] * count, 1.0, 0.03])
        # So few runs can make an input look idle, so the lengths are held closer than the rest.
        widths = np.where(np.arange(len(prior)) < size, 0.6, 1.0)
        seen = Sites(points, departure(points), np.eye(count)[models])
        first = cls(seen, values, stds, prior, float(unit), float(values.mean()), departure)

        def cost(theta: Array) -> float:
            trial = replace(first, theta=theta)
            misfit = trial._residuals @ trial._solved / 2 + np.log(trial._factor.diagonal()).sum()
            return float(misfit + np.sum(((theta - prior) / widths) ** 2) / 2)

        found = minimize(cost, prior, method="L-BFGS-B", bounds=np.add.outer(prior, [-4, 4]), tol=1e-5)
        return replace(first, theta=found.x)

    @property
    def count(self) -> int:
        """The number of models."""
        return int(self.seen.weights.shape[1])

    @property
    def noise(self) -> float:
        """The standard deviation of a result, beyond its own."""
        return float(self.unit * np.exp(self.theta[-1]))

    def at(self, points: Array, model: int | None = None) -> Sites:
        """The points under one model, or else under the mean of all."""
        weights = np.full(self.count, 1 / self.count) if model is None else np.eye(self.count)[model]
        return Sites(points, self.trend(points), np.tile(weights, (len(points), 1)))

    def awaiting(self, sites: Sites) -> Self:
        """As if runs at ``sites`` had given the mean: that stays, and the doubt shrinks."""
        values, stds = np.append(self.values, self.mean(sites)), np.append(self.stds, 0 * sites.trend)
        return replace(self, seen=self.seen + sites, values=values, stds=stds)

    def _scales(self) -> tuple[Array, Array, float]:
        """The lengths, each model's own variance, and the shared one."""
        lengths, own, (shared, _) = np.split(np.exp(self.theta), [len(self.theta) - 2 - self.count, -2])
        return lengths, own**2, shared**2

    def _doubted(self, sites: Sites) -> Array:
        """The part of the trend whose multiple is in doubt. What it calls far worse is taken to be worse."""
        return 2 * self.unit * np.tanh(sites.trend / (2 * self.unit))

    def _prior(self, first: Sites, second: Sites) -> Array:
        lengths, own, shared = self._scales()
        # A model may turn on an input that the others ignore, so its lengths are only half way to theirs.
        alike, own_alike = (
            _matern(cdist(first.points / each, second.points / each))
            for each in (lengths, np.sqrt(lengths * _usual_length(len(lengths))))
        )
        departures = (own_alike + _OFFSET_VARIANCE) * ((first.weights * own) @ second.weights.T)
        total = _CONSTANT_VARIANCE + shared * alike + departures
        return self.unit**2 * total + _TREND**2 * np.outer(self._doubted(first), self._doubted(second))

    def _variance(self, sites: Sites) -> Array:
        _, own, shared = self._scales()
        total = _CONSTANT_VARIANCE + shared + (1 + _OFFSET_VARIANCE) * sites.weights**2 @ own
        return self.unit**2 * total + (_TREND * self._doubted(sites)) ** 2

    @cached_property
    def _factor(self) -> Array:
        scatter = np.diag(self.stds**2 + self.noise**2)
        return cholesky(self._prior(self.seen, self.seen) + scatter, lower=True, check_finite=False)

    @property
    def _residuals(self) -> Array:
        return self.values - self.centre - _TREND * self.seen.trend

    @cached_property
    def _solved(self) -> Array:
        return cho_solve((self._factor, True), self._residuals, check_finite=False)

    def _explained(self, sites: Sites) -> Array:
        return solve_triangular(self._factor, self._prior(self.seen, sites), lower=True, check_finite=False)

    def mean(self, sites: Sites) -> Array:
        """The posterior mean."""
        return self.centre + _TREND * sites.trend + self._solved @ self._prior(self.seen, sites)

    def moments(self, sites: Sites) -> tuple[Array, Array]:
        """The mean and the standard deviation, free of noise."""
        return self.mean(sites), self._root(
            self._variance(sites) - np.sum(self._explained(sites) ** 2, axis=0)
        )

    def covariance(self, first: Sites, second: Sites) -> Array:
        """That of each of ``first`` with each of ``second``."""
        return self._prior(first, second) - self._explained(first).T @ self._explained(second)

    def gain(self, sites: Sites, reference: Sites) -> tuple[Array, Array]:
        """The mean and the standard deviation at each site less that at one ``reference``."""
        prior = self._variance(sites) + self._variance(reference) - 2 * self._prior(sites, reference)[:, 0]
        explained = np.sum((self._explained(sites) - self._explained(reference)) ** 2, axis=0)
        return self.mean(sites) - self.mean(reference), self._root(prior - explained)

    def held_out(self) -> tuple[Array, Array]:
        """Each result's mean and standard deviation, noise included, from all the others."""
        precision = cho_solve((self._factor, True), np.eye(len(self.values))).diagonal()
        return self.values - self._solved / precision, precision**-0.5

    def _root(self, variance: Array) -> Array:
        return np.sqrt(np.maximum(variance, (1e-5 * self.unit) ** 2))
