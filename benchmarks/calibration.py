"""How often each test of skentropy.stats rejects at the 5% level, without and with an effect.

    python benchmarks/calibration.py [SCENARIO ...] [--sam40 FOLDER]

All scenarios take about 25 minutes on one core. Those named sam40 need that data set.
"""

import argparse
import warnings
from collections import defaultdict
from functools import cache, partial

import harness  # noqa: F401  (limits BLAS to one thread)
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from skentropy import stats
from skentropy.datasets import load_sam40
from skentropy.recipes import complexity_curves


def long(values, *names):
    """The array as a tidy table, with its axes numbered from 1."""
    numbers = np.indices(values.shape).reshape(values.ndim, -1) + 1
    return pd.DataFrame(dict(zip(names, numbers, strict=True)) | {"entropy": values.ravel()})


def autocorrelated(rng, rho, *shape):
    """AR(1) noise of unit variance along the last axis."""
    noise = rng.standard_normal((*shape[:-1], shape[-1] + 200))
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise)[..., 200:]


def columns(table, *names, prefix=""):
    return {prefix + name: table[name] for name in names if name in table}


def simulated_curves(rng, n_subjects):
    """Random walks over 10 CIMFs, with a part for the subject and one for each of 2 labels."""
    steps = rng.normal(0, 0.1, (n_subjects, 1, 10)) + rng.normal(0, 0.05, (n_subjects, 2, 10))
    return long(steps.cumsum(axis=-1), "subject", "label", "cimf")


def groups(rng, effect):
    """Each of 20 subjects reacts to the label in a way of their own, in 10 trials per label."""
    values = rng.normal(0, 0.5, (20, 2, 1, 100)) + rng.normal(size=(20, 2, 10, 100))
    values += rng.normal(0, 0.5, (20, 1, 1, 100))
    values[:, 1] += 0.5 * effect
    subjects, labels, _ = np.indices((20, 2, 10)).reshape(3, -1)
    table = stats.compare_groups(pd.DataFrame(values.reshape(400, 100)), labels, groups=subjects)
    return columns(table, "p_by_subject", "p_value")


def ratings(rng, n_subjects, n_labels, spread):
    """100 electrodes, whose labels' means have the SD ``spread``; subjects and noise have 1."""
    means = np.linspace(-1, 1, n_labels)
    values = rng.normal(size=(100, n_subjects, 1)) + rng.normal(size=(100, n_subjects, n_labels))
    return long(values + spread * means / means.std(), "channel", "subject", "label")


def alpha(rng, effect):
    table = stats.alpha_by_channel(ratings(rng, 30, 5, 0.3 * effect), random_state=rng)
    return columns(table, "p_value")


def two_groups(rng, effect, spread):
    main, control = ratings(rng, 30, 5, spread + effect), ratings(rng, 6, 5, spread)
    table = stats.compare_alpha(main, control, random_state=rng)
    covers_zero = table["bootstrap_low"] * table["bootstrap_high"] <= 0
    return columns(table, "p_value", "p_bootstrap_t") | {"percentile interval": 1.0 * covers_zero}


def curve_models(rng, effect, n_subjects, mixed_model):
    curves = simulated_curves(rng, n_subjects)
    curves["entropy"] += 0.3 * curves["cimf"] - 0.005 * effect * curves["cimf"] ** 2
    table = stats.compare_curve_models(curves, mixed_model=mixed_model)[1:]
    return columns(table, "p_mixed" if mixed_model else "p_value")


def contrast_columns(curves, mixed_model):
    table = stats.curve_contrasts(curves, mixed_model=mixed_model)
    name = "p_mixed" if mixed_model else "p_value"
    return {f"{contrast}, {name}": rows[name] for contrast, rows in table.groupby("contrast")}


def contrasts(rng, effect, n_subjects, mixed_model):
    curves = simulated_curves(rng, n_subjects)
    curves["entropy"] += np.log(curves["cimf"]) * (1 + 0.1 * effect * curves["label"])
    return contrast_columns(curves, mixed_model)


def one_cimf(rng, effect, n_subjects, spreads=(1, 1, 1, 1)):
    values = rng.normal(size=(n_subjects, 1)) + rng.normal(0, spreads, (n_subjects, 4))
    table = long(values, "subject", "label")
    table["age"] = rng.uniform(19, 70, n_subjects)[table["subject"] - 1]
    table["entropy"] += effect * ((table["label"] == 1) + table["age"] / 25)
    label, age = (row for _, row in stats.label_effect(table, covariates=["age"]).groupby(level=0))
    return columns(label, "p_value", "p_mixed", prefix="label, ") | columns(
        age, "p_value", "p_mixed", prefix="age, "
    )


def self_labels(rng, effect):
    """The papers' design: 30 subjects and 4 clips, the first of which has one of two labels."""
    table = long(rng.normal(size=(30, 1)) + rng.normal(size=(30, 4)), "subject", "label")
    table.loc[(table["label"] == 1) & (table["subject"] <= 16), "label"] = 5
    table["entropy"] += effect * (table["label"] == 5)
    return {
        "label_effect, p_value": stats.label_effect(table)["p_value"],
        "any p_bonferroni": [stats.label_contrasts(table)["p_bonferroni"].min()],
    }


def intervals(rng, effect, n_subjects, rho):
    values = autocorrelated(rng, rho, n_subjects, 2, 160)
    values[:, 0] += effect
    table = stats.compare_time_courses(long(values, "subject", "site", "time"))
    return columns(table, "p_value", "p_mixed")


def rating(rng, effect):
    """Four stimuli with the mean arousal and about the SD of the 2016 paper's."""
    draw = partial(rng.normal, [5.63, 5.59, 5.15, 4.52], 1.5)
    scores = long(draw((55, 4)), "rater", "label").rename(columns={"entropy": "rating"})
    values = rng.normal(size=(30, 1)) + rng.normal(size=(30, 4)) + effect * draw((30, 4))
    table = stats.rating_association(long(values, "subject", "label"), scores, random_state=rng)
    return {method: rows["p_value"] for method, rows in table.groupby("method", sort=False)}


def locking_columns(x, y, rng):
    table = stats.phase_locking(x, y, 128, n_surrogates=39, random_state=rng)
    return {"p_value": table["p_value"], "any p_corrected": [table["p_corrected"].min()]}


def locking(rng, effect):
    x, y = autocorrelated(rng, 0.9, 2, 25 * 128)
    return locking_columns(x, y + 0.3 * effect * x, rng)


@cache
def real_trials():
    return load_sam40(arguments.sam40)


@cache
def real_curves():
    return complexity_curves(real_trials(), duration=25)


def sam40_contrasts(rng, effect, mixed_model):
    """Real curves, with each subject's labels shuffled."""
    labels = real_trials().metadata.groupby("subject")["label"].transform(rng.permutation)
    curves = real_curves().assign(label=lambda table: labels.to_numpy()[table["trial"]])
    curves["entropy"] *= 1 + 0.02 * effect * (curves["label"] == labels.min())
    found = contrast_columns(curves, mixed_model)
    if mixed_model:
        found["label_effect, p_value"] = stats.label_effect(curves)["p_value"]
    return found


def sam40_locking(rng, effect):
    """Real Fz signals of two different subjects."""
    trials, subjects = real_trials(), real_trials().metadata["subject"]
    pair = rng.choice(subjects.unique(), 2, replace=False)
    x, y = (trials[rng.choice(np.flatnonzero(subjects == subject))][1] for subject in pair)
    return locking_columns(x, y + 0.3 * effect * x, rng)


# The simulation, and the number of studies without an effect. A fifth as many have one.
SCENARIOS = {
    "groups": (groups, 20),
    "alpha": (alpha, 20),
    "two-groups-alpha-0": (partial(two_groups, spread=0), 20),
    "two-groups-alpha-0.33": (partial(two_groups, spread=1), 20),
    "two-groups-alpha-0.82": (partial(two_groups, spread=3), 20),
    "models-8": (partial(curve_models, n_subjects=8, mixed_model=False), 1000),
    "models-30": (partial(curve_models, n_subjects=30, mixed_model=False), 1000),
    "models-8-mixed": (partial(curve_models, n_subjects=8, mixed_model=True), 200),
    "contrasts-8": (partial(contrasts, n_subjects=8, mixed_model=False), 1000),
    "contrasts-30": (partial(contrasts, n_subjects=30, mixed_model=False), 1000),
    "contrasts-8-mixed": (partial(contrasts, n_subjects=8, mixed_model=True), 200),
    "one-cimf-8": (partial(one_cimf, n_subjects=8), 500),
    "one-cimf-30": (partial(one_cimf, n_subjects=30), 500),
    "one-cimf-unequal": (partial(one_cimf, n_subjects=8, spreads=(1, 1, 1, 3)), 500),
    "self-labels": (self_labels, 500),
    "intervals-case-0": (partial(intervals, n_subjects=1, rho=0), 200),
    "intervals-case-0.6": (partial(intervals, n_subjects=1, rho=0.6), 200),
    "intervals-case-0.9": (partial(intervals, n_subjects=1, rho=0.9), 200),
    "intervals-8-subjects": (partial(intervals, n_subjects=8, rho=0.6), 200),
    "rating": (rating, 400),
    "locking": (locking, 300),
    "sam40-contrasts": (partial(sam40_contrasts, mixed_model=False), 1000),
    "sam40-contrasts-mixed": (partial(sam40_contrasts, mixed_model=True), 100),
    "sam40-locking": (sam40_locking, 300),
}


def p_values(simulate, effect, n_studies):
    found = defaultdict(list)
    for study in range(n_studies):
        for test, values in simulate(np.random.default_rng([effect, study]), effect).items():
            found[test].extend(values)
    return {test: np.array(values) for test, values in found.items()}


def rejected(values):
    return f"{np.mean(values[~np.isnan(values)] <= 0.05):.1%}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help=", ".join(SCENARIOS))
    parser.add_argument("--sam40", metavar="FOLDER")
    arguments = parser.parse_args()
    available = [name for name in SCENARIOS if arguments.sam40 or "sam40" not in name]
    if unknown := set(arguments.scenarios) - set(available):
        parser.error(f"unknown, or in need of --sam40: {', '.join(unknown)}")
    warnings.filterwarnings("ignore", ".*did not converge")  # counted as "No result"

    print("| Scenario | Test | Null tests | No result | False positives | Power |")
    print("|---|---|---|---|---|---|")
    for name in arguments.scenarios or available:
        simulate, n_studies = SCENARIOS[name]
        planted = p_values(simulate, 1, n_studies // 5)
        for test, null in p_values(simulate, 0, n_studies).items():
            cells = name, test, len(null), np.isnan(null).sum(), rejected(null)
            print("|", " | ".join(map(str, [*cells, rejected(planted[test])])), "|", flush=True)
