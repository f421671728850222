"""Forward selection on 646 trials in four classes, beside scikit-learn's selector.

The table is simulated, with the paper's class sizes and spread. Both selectors take the same time
for every candidate, so 62 of the 496 pairs stand for all; ``--full`` runs them all, which takes
scikit-learn several minutes.
"""

from harness import Row, best_time, format_time, report, speedup  # isort: skip

import itertools
import sys
import time

import numpy as np
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.svm import SVC

from skentropy import SVCForwardSelector

CLASS_SIZES = (267, 101, 154, 124)
GAMMA = 1 / 0.35**2


def simulate_table(n_features):
    """Entropies of 0.7 ± 0.1, of which twelve differ a little between the classes."""
    rng = np.random.default_rng(0)
    y = rng.permutation(np.repeat(np.arange(4), CLASS_SIZES))
    X = 0.7 + 0.1 * rng.standard_normal((len(y), n_features))
    X[:, :12] += 0.04 * rng.standard_normal((4, 12))[y]
    return X, y


def in_turns(ours, X, y):
    """Our mean time, and scikit-learn's time. Our runs interrupt its one, to meet the same load."""
    our_times, n_scored = [], itertools.count()

    def accuracy(fitted, *held_out):
        if next(n_scored) % (2 * X.shape[1]) == 0:
            start = time.perf_counter()
            ours.fit(X, y)
            our_times.append(time.perf_counter() - start)
        return fitted.score(*held_out)

    theirs = SequentialFeatureSelector(SVC(gamma=ours.gamma), tol=1e-9, scoring=accuracy)
    start = time.perf_counter()
    theirs.fit(X, y)
    their_time = time.perf_counter() - start - sum(our_times)
    np.testing.assert_array_equal(ours.support_, theirs.support_)
    return np.mean(our_times), their_time


def rows():
    n_features = 496 if "--full" in sys.argv else 62
    X, y = simulate_table(n_features)
    for name, gamma in (("the paper's gamma", GAMMA), ("gamma='scale'", "scale")):
        ours = SVCForwardSelector(gamma=gamma).fit(X, y)
        our_time, their_time = in_turns(ours, X, y)
        yield speedup(
            f"Selecting {len(ours.order_)} of {n_features} features, 646 trials, {name}",
            our_time,
            {"scikit-learn": their_time},
            60,
        )

    X, y = simulate_table(496)
    one, two = (SVCForwardSelector(gamma=GAMMA, n_jobs=n) for n in (1, 2))
    times = [best_time(lambda own=own: own.fit(X, y), repeats=1) for own in (one, two)]
    np.testing.assert_array_equal(one.order_, two.order_)
    yield Row(
        f"Selecting {len(two.order_)} of 496 features with n_jobs=2",
        format_time(times[1]),
        f"one thread, {format_time(times[0])}",
        f"{times[0] / times[1]:.3g} ×",
    )


if __name__ == "__main__":
    report(rows())
