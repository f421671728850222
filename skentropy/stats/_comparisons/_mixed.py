"""Linear mixed models through statsmodels, with failure reported rather than hidden."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import stats
from sklearn.exceptions import ConvergenceWarning

from ..._gathering import ignored_warnings
from ..._typing import FloatArray
from .._tables import warn

NOT_CONVERGED = "the mixed model did not converge"
_LEAST_ROOT = 1e-3  # a random effect's SD, as a fraction of the residual SD
_ATTEMPTS = 3  # each starts where the last one stopped
_MAX_ITERATIONS = 200


@dataclass(frozen=True)
class MixedFit:
    """Fixed effects, their covariance and the log-likelihood."""

    effects: FloatArray
    covariance: FloatArray
    log_likelihood: float

    def wald(self, contrast: FloatArray) -> float:
        """The chi-square statistic of ``contrast @ effects == 0``."""
        estimate = contrast @ self.effects
        return float(estimate @ np.linalg.solve(contrast @ self.covariance @ contrast.T, estimate))

    def p_value(self, contrast: FloatArray) -> float:
        return float(stats.chi2.sf(self.wald(contrast), len(contrast)))


def fit_mixed(
    response: FloatArray,
    fixed: FloatArray,
    groups: np.ndarray,
    random: FloatArray,
    components: Sequence[FloatArray] = (),
    *,
    reml: bool = True,
) -> MixedFit | None:
    """Fit a mixed model, or warn and return None if it does not converge.

    Within each group the columns of ``random`` have random coefficients of any covariance. Those
    of each matrix in ``components`` have independent ones, with one variance per matrix.
    """
    from statsmodels.regression.mixed_linear_model import VCSpec

    members = [np.flatnonzero(groups == group) for group in np.unique(groups)]
    blocks = [[matrix[rows][:, matrix[rows].any(0)] for rows in members] for matrix in components]
    names = [[[str(k) for k in range(block.shape[1])] for block in each] for each in blocks]
    spec = VCSpec([str(k) for k in range(len(blocks))], names, blocks) if blocks else None

    # The optimiser's tolerances are absolute, so it gets residuals of unit size.
    start = np.linalg.lstsq(fixed, response)[0]
    residuals = response - fixed @ start
    unit = residuals.std()
    result = None
    if unit > 1e-11 * np.abs(response).max():
        # statsmodels also warns of each retry and of any small variance. Its flag decides.
        with ignored_warnings():
            try:
                model = _model_class()(residuals / unit, fixed, groups, random, spec)
                result = model.fit(reml=reml, method=["lbfgs"] * _ATTEMPTS, maxiter=_MAX_ITERATIONS)
            except np.linalg.LinAlgError:
                pass
    if result is None or not (result.converged and np.isfinite(result.llf) and result.scale > 1e-9):
        warn(
            "The mixed model did not converge, so its results are NaN. "
            "The data may have too few subjects or too little variance for it.",
            ConvergenceWarning,
        )
        return None

    # Generalised least squares, as in SAS. statsmodels inverts the Hessian of all parameters,
    # which is not a covariance when a variance is estimated at zero.
    information = np.zeros((fixed.shape[1],) * 2)
    for k, rows in enumerate(members):
        covariance = random[rows] @ result.cov_re @ random[rows].T + result.scale * np.eye(
            len(rows)
        )
        for variance, each in zip(result.vcomp, blocks, strict=True):
            covariance += variance * each[k] @ each[k].T
        information += fixed[rows].T @ np.linalg.solve(covariance, fixed[rows])
    return MixedFit(
        start + unit * result.fe_params,
        unit**2 * np.linalg.inv(information),
        result.llf - (len(response) - reml * fixed.shape[1]) * np.log(unit),
    )


@cache
def _model_class() -> type:
    """statsmodels' MixedLM, with the square roots of its variances kept above zero.

    On real curves some variances are near zero, and there the unbounded fit fails or stops at a
    false optimum: its gradient has the wrong sign for a negative root, and its likelihood inverts
    the covariance. ``MixedLM.fit`` takes no bounds, so they are added in the ``fit`` that it calls.
    """
    from statsmodels.base.model import LikelihoodModel
    from statsmodels.regression.mixed_linear_model import MixedLM

    class Bounded(LikelihoodModel):
        def fit(self, **options: Any) -> Any:
            is_root = [*np.equal(*np.tril_indices(self.k_re)), *[True] * self.k_vc]
            bounds = [(_LEAST_ROOT if root else None, None) for root in is_root]
            return super().fit(bounds=bounds, **options)

    return type("BoundedMixedLM", (MixedLM, Bounded), {})


def with_failure(note: str) -> str:
    """A row's note, with the news that the fit failed."""
    return f"{note}; {NOT_CONVERGED}" if note else NOT_CONVERGED
