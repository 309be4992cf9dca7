"""A Gaussian process that predicts settings' scores from noisy trials of others near them."""

from typing import Any

import numpy as np
from scipy import linalg, optimize


class Surrogate:
    """`points` lie in the unit cube, and `noise` is the variance of each of `values`."""

    def __init__(self, points: Any, values: Any, noise: Any, categorical: Any) -> None:
        self._points, self._categorical = points, categorical
        self._mean, self._scale = float(values.mean()), float(values.std()) or 1.0
        self._values, self._noise = (values - self._mean) / self._scale, noise / self._scale**2
        self._gaps = self._squares(points, points)
        # Logarithms of each parameter's weight, of the signal, and of a trial's own variation.
        self._prior = np.log([*[3.0 / len(categorical)] * len(categorical), 1.0, 0.02])
        self._logs = optimize.minimize(
            self._misfit, self._prior, jac=True, method="L-BFGS-B", options={"maxiter": 30}
        ).x
        self._factor = linalg.cho_factor(self._covariance(self._logs)[0], lower=True)

    def _squares(self, first: Any, second: Any) -> Any:
        gaps = first[:, None] - second
        return np.where(self._categorical, 0.5 * (np.abs(gaps) > 1e-9), gaps * gaps)

    @staticmethod
    def _kernel(squares: Any, logs: Any) -> Any:
        return np.exp(logs[-2] - squares @ np.exp(logs[:-2]))

    def _covariance(self, logs: Any) -> tuple[Any, Any]:
        smooth = self._kernel(self._gaps, logs)
        return smooth + np.diag(self._noise + np.exp(logs[-1]) + 1e-8), smooth

    def _misfit(self, logs: Any) -> tuple[float, Any]:
        """Minus the log posterior of the hyperparameters, and its gradient."""
        logs = np.clip(logs, -12, 6)
        covariance, smooth = self._covariance(logs)
        inverse = np.linalg.inv(covariance)
        weights = inverse @ self._values
        pull, drift = inverse - np.outer(weights, weights), (logs - self._prior) / 1.5
        by_weight = -np.tensordot(pull * smooth, self._gaps, 2) * np.exp(logs[:-2])
        gradient = np.append(by_weight, [(pull * smooth).sum(), np.trace(pull) * np.exp(logs[-1])])
        misfit = self._values @ weights + np.linalg.slogdet(covariance)[1] + drift @ drift
        return 0.5 * float(misfit), 0.5 * gradient + drift / 1.5

    def predict(self, points: Any) -> Any:
        near = self._kernel(self._squares(points, self._points), self._logs)
        return near @ linalg.cho_solve(self._factor, self._values)

    def fitted(self) -> Any:
        """The prediction for each trial, with what is peculiar to it."""
        weights = linalg.cho_solve(self._factor, self._values)
        return self._values - self._noise * weights

    def sample(self, points: Any, count: int, rng: np.random.Generator) -> Any:
        """Plausible scores of all `points` together, a row a draw."""
        near = self._kernel(self._squares(points, self._points), self._logs)
        doubt = self._kernel(self._squares(points, points), self._logs)
        doubt -= near @ linalg.cho_solve(self._factor, near.T)
        root = np.linalg.cholesky(doubt + 1e-6 * np.exp(self._logs[-2]) * np.eye(len(points)))
        return self.predict(points) + rng.standard_normal((count, len(points))) @ root.T
