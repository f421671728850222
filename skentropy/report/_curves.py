"""The layout of the report on complexity curves."""

import pandas as pd

from .. import viz
from ._cells import LEVEL
from ._page import Card, Page

_AXES = {
    "renyi": "Rényi entropy (bits)",
    "shannon": "Shannon entropy (bits)",
    "sample": "Multivariate sample entropy",
}


def complexity(page: Page) -> None:
    study = page.study
    tables, cimf = study.tables, study.parameters["cimf"]
    page.section(
        "The curves",
        "CIMF k is the sum of the k fastest modes, so a curve shows how the entropy changes as "
        "slower activity is added. It stays level once a trial's modes are used up.",
    )
    unit = "subjects" if "n_subjects" in tables["curve_means"] else "trials"
    caption = (
        f"Complexity curves of {', '.join(study.ch_names)}, with standard errors over {unit}. "
        "'raw' is the signal before it is decomposed."
    )
    with page.figure("curves", "the curves", caption, (8, 4.2), folder="") as figure:
        ylabel = _AXES.get(study.parameters["measure"], "Entropy")
        viz.plot_complexity_curves(study.features, ax=figure.add_subplot(), ylabel=ylabel)
    page.table("curve_means", side_by_side)

    page.section(
        "Do the curves differ?",
        "Subjects differ in level, which widens the bars above. Where a subject has both labels, "
        "the tests compare the two within that subject.",
    )
    page.table("curve_contrasts", _tests_view)
    page.table("curve_models", _tests_view)
    page.section(f"CIMF {cimf} alone")
    page.table("cimf_effect", _tests_view)
    page.table("cimf_contrasts", _tests_view)

    page.section("Agreement between subjects")
    if "alpha" in tables:
        caption = (
            f"Krippendorff's alpha of CIMF {cimf}, on one scale: as in the paper, and after each "
            "subject's own mean is taken off."
        )
        with page.figure("alpha", "the map of agreement", caption, (8.6, 4)) as figure:
            maps = tables["alpha"][["alpha", "centered_alpha"]]
            viz.plot_scalp_maps(
                maps.set_axis(["As in the paper", "Subjects centred"], axis=1),
                ax=figure.subplots(1, 2),
                diverging=True,
                label="Alpha",
                show_names=True,
                montage=page.montage,
            )
    page.table("alpha", lambda table: table.sort_values("alpha", ascending=False))

    page.section("The baseline: band power", "What a plain spectrum finds in the same signals.")
    page.table("band_power")

    for key, title, column, correction in (
        ("curve_contrasts", "Contrasts between curves", "p_bonferroni", "Bonferroni's"),
        ("alpha", "Electrodes with agreement", "p_fdr", "the false-discovery"),
        ("band_power", "Band-power measures", "p_bonferroni", "Bonferroni's"),
    ):
        if key in tables and (n_tested := tables[key][column].count()):
            n_found = (tables[key][column] < LEVEL).sum()
            detail = f"significant after {correction} correction"
            tone = "good" if n_found else "chance"
            page.cards.append(Card(title, f"{n_found} of {n_tested}", detail, tone))


def side_by_side(means: pd.DataFrame) -> pd.DataFrame:
    """A row for each CIMF, and a mean and a standard error for each label."""
    columns = {}
    for label, curve in means.groupby("label", dropna=False, observed=True):
        for prefix, name in (("mean", "mean"), ("error", "standard_error")):
            key = f"{prefix}_{'unlabelled' if pd.isna(label) else label}"
            columns[key] = curve[name].droplevel("label")
    return pd.DataFrame(columns)


def _tests_view(table: pd.DataFrame) -> pd.DataFrame:
    """A fit that failed says so in its note."""
    return table.drop(columns="converged", errors="ignore")
