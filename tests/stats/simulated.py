"""Simulated tidy tables, in which subjects differ and a curve's CIMFs are correlated."""

import numpy as np
import pandas as pd


def tidy(values, *names):
    index = pd.MultiIndex.from_product(map(range, values.shape), names=names)
    return pd.DataFrame({"entropy": values.ravel()}, index).reset_index()


def curves(n_subjects=12, n_labels=2, n_cimfs=6, seed=0):
    """Straight on average, and the same under every label."""
    rng = np.random.default_rng(seed)
    steps = rng.normal(0.3, 0.1, (n_subjects, 1, n_cimfs))
    steps = steps + rng.normal(0, 0.05, (n_subjects, n_labels, n_cimfs))
    table = tidy(steps.cumsum(axis=-1), "subject", "label", "cimf")
    table["cimf"] += 1
    table["age"] = rng.uniform(19, 70, n_subjects)[table["subject"]]
    table["gender"] = np.resize(["f", "f", "m"], n_subjects)[table["subject"]]
    return table
