"""Quantile regression against statsmodels: python -m benchmarks.quantile_regression [SAMPLE]."""

from functools import partial

import numpy as np
from statsmodels.regression.quantile_regression import QuantReg  # type: ignore[import-untyped]

from benchmarks.regression_sample import REGRESSORS, design, sample_from_command_line, timed
from solvers.arrays import Floats
from solvers.quantile_regression import fit_noncrossing, fit_quantile

LEVELS = (0.01, 0.05, 0.3, 0.5, 0.7, 0.95, 0.99)
LOSS_TOLERANCE = 1e-6


def mean_pinball(residuals: Floats, level: float) -> float:
    return float(np.maximum(level * residuals, (level - 1) * residuals).mean())


def main() -> None:
    sample = sample_from_command_line(__doc__)
    matrix, price = design(sample, REGRESSORS), sample["price"].to_numpy()
    our_total = peer_total = 0.0
    print("level   ours (s)   statsmodels (s)   ratio   our loss − theirs")
    for level in LEVELS:
        ours, our_time = timed(partial(fit_quantile, matrix, price, level), repeats=3)
        peer, peer_time = timed(partial(QuantReg(price, matrix).fit, q=level), repeats=3)
        our_loss, peer_loss = (
            mean_pinball(price - matrix @ coefficients, level)
            for coefficients in (ours, peer.params)
        )
        excess, ratio = our_loss - peer_loss, peer_time / our_time
        print(f"{level:5} {our_time:10.4f} {peer_time:17.4f} {ratio:7.1f} {excess:19.1e}")
        if abs(excess) > LOSS_TOLERANCE:
            raise SystemExit(f"The losses differ at level {level}.")
        our_total, peer_total = our_total + our_time, peer_total + peer_time
    print(f"  all {our_total:10.4f} {peer_total:17.4f} {peer_total / our_total:7.1f}")

    lower, upper = matrix.min(axis=0), matrix.max(axis=0)
    joint = partial(fit_noncrossing, matrix, price, LEVELS, lower=lower, upper=upper)
    print(f"All levels jointly, without crossing: {timed(joint, repeats=3)[1]:.3f} s")


if __name__ == "__main__":
    main()
