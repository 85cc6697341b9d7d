"""`compare` against SciPy and scikit-learn, on made cohorts with ties and missing values."""
import itertools
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli, cli_table
from numpy.typing import ArrayLike
from scipy import special, stats
from sklearn.metrics import roc_auc_score, roc_curve
from sklearn.tree import DecisionTreeClassifier

Errors = dict[str, float]


def note(errors: Errors, measure: str, found: ArrayLike, expected: ArrayLike) -> None:
    difference = np.max(np.abs(np.subtract(found, expected)) / np.maximum(np.abs(expected), 1e-12))
    errors[measure] = np.max([errors.get(measure, 0), difference])


def make_cohort(folder: Path, cases: int, controls: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    normal = np.random.default_rng(cases).normal
    ill = np.repeat([1, 0], [cases, controls])
    size = len(ill)
    results = pd.DataFrame({
        "recording": [f"ward/p{i}.hdf5" for i in range(size)], "higher": normal(size=size) + ill,
        "lower": np.exp(normal(size=size) - ill), "tied": np.round(normal(size=size) + ill),
        "noise": normal(size=size), "holes": normal(size=size) + ill})
    results.loc[[0, size - 1], "holes"] = np.nan
    groups = pd.DataFrame({"recording": [f"p{i}" for i in range(size)],
                           "group": np.where(ill, "NPH", "control"),
                           "age": np.round(60 + 5 * results.higher + 9 * normal(size=size))})
    results.to_csv(folder / "summary.csv", index=False)
    groups[::-1].to_csv(folder / "groups.csv", index=False, sep=";", decimal=",")
    return results, groups


def stump(values: np.ndarray, ill: np.ndarray, criterion: str = "gini") -> DecisionTreeClassifier:
    return DecisionTreeClassifier(max_depth=1, criterion=criterion).fit(
        values.reshape(len(ill), -1), ill)


def check_feature(errors: Errors, row: pd.Series, values: np.ndarray, ill: np.ndarray) -> None:
    cases, controls = values[ill], values[~ill]
    for name, group in (("cases", cases), ("controls", controls)):
        note(errors, "quartiles", row[[f"{name}_q1", f"{name}_median", f"{name}_q3"]].tolist(),
             np.quantile(group, [0.25, 0.5, 0.75]))
    exact = len(set(values)) == len(values) and max(len(cases), len(controls)) < 50
    test = stats.mannwhitneyu(cases, controls, method="exact" if exact else "asymptotic")
    note(errors, "Mann-Whitney U and p", [row.u, row.p], [test.statistic, test.pvalue])
    score = values if row.cases_are == "higher" else -values
    auc = roc_auc_score(ill, score)
    note(errors, "AUC", row.auc, max(auc, 0.5))
    pairs = (np.sign(score[ill][:, None] - score[~ill]) + 1) / 2
    error = np.sqrt(stats.sem(pairs.mean(0)) ** 2 + stats.sem(pairs.mean(1)) ** 2)
    if error > 0:
        interval = stats.norm.interval(0.95, special.logit(auc), error / (auc * (1 - auc)))
        note(errors, "AUC interval", [row.auc_low, row.auc_high], special.expit(interval))
    false, true, _ = roc_curve(ill, score)
    note(errors, "Youden's index", row.youden_sensitivity + row.youden_specificity,
         1 + max(true - false))
    # Equally good splits may differ, so the impurity is what must agree.
    tree = stump(values, ill).tree_
    below = values < row.split
    note(errors, "impurity of the best split",
         1 + sum(2 * side.sum() * ill[side].var() for side in (below, ~below)),
         1 + tree.impurity[1:] @ tree.n_node_samples[1:])
    called = ~below if row.split_cases_are == "higher" else below
    note(errors, "accuracy of the best split",
         [row.split_sensitivity, row.split_specificity, row.split_accuracy],
         [called[ill].mean(), 1 - called[~ill].mean(), (called == ill).mean()])
    if row.feature == "higher" and len(values) == 54:
        right = [stump(np.delete(values, i), np.delete(ill, i)).predict([[values[i]]])[0] == ill[i]
                 for i in range(len(values))]
        note(errors, "left-out accuracy", row.split_left_out_accuracy, np.mean(right))


def check_correlation(errors: Errors, row: pd.Series, x: pd.Series, y: pd.Series) -> None:
    x, y = x[x.notna()], y[x.notna()]
    rho, p = stats.spearmanr(x, y)
    if len(x) <= 8:
        ranks = [stats.zscore(stats.rankdata(column)) for column in (x, y)]
        every = np.array(list(itertools.permutations(ranks[0]))) @ ranks[1] / len(x)
        p = np.mean(np.abs(every) >= abs(rho) - 1e-9)
    note(errors, "Spearman's rho and p", [row.n, 2 + row.rho, row.p], [len(x), 2 + rho, p])


def adjusted(p: np.ndarray, method: str) -> np.ndarray:
    """By the definitions, one p at a time."""
    ranks, count = stats.rankdata(p, "ordinal"), len(p)
    if method == "holm":
        return np.minimum(1, [max((p * (count - ranks + 1))[ranks <= rank]) for rank in ranks])
    if method == "bh":
        return np.minimum(1, [min((p * count / ranks)[ranks >= rank]) for rank in ranks])
    return np.minimum(1, p * count)


def check_entropy(errors: Errors, folder: Path) -> None:
    """27 weak features, where choosing the best of them flatters it most."""
    ill = np.repeat([True, False], [31, 23])
    values = np.random.default_rng(2).normal(size=(54, 27)) + 0.5 * ill[:, None]
    table = pd.DataFrame(values).add_prefix("f")
    table.assign(unchosen=ill * 1.0).to_csv(folder / "summary.csv", index_label="recording")
    pd.DataFrame({"group": ill * 1}).to_csv(folder / "groups.csv", index_label="recording")
    rows = cli_table("compare", folder, "--groups", folder / "groups.csv", "--feature", "f*",
                     "--feature", "f1", "--split", "entropy", "--out", "-")
    note(errors, "adjusted p", rows.p_adjusted, adjusted(rows.p.to_numpy(), "holm"))
    assert list(rows.feature) == list(table.columns)
    for split, column in zip(rows.split, values.T):
        tree = stump(column, ill, "entropy").tree_
        note(errors, "entropy of the best split",
             sum(side.sum() * stats.entropy(np.bincount(ill[side]), base=2)
                 for side in (column < split, column > split)),
             tree.impurity[1:] @ tree.n_node_samples[1:])
    right = [stump(np.delete(values, i, 0), np.delete(ill, i), "entropy").predict(values[[i]])[0]
             == ill[i] for i in range(len(ill))]
    best = rows.best_left_out_accuracy.dropna()
    assert list(best.index) == [stump(values, ill, "entropy").tree_.feature[0]]
    note(errors, "left-out accuracy of the best feature", best.item(), np.mean(right))


def interval_coverage(folder: Path) -> float:
    """Of a true AUC of 0.87, with the group sizes of the CaBV paper."""
    ill = np.repeat([1, 0], [31, 23])
    shift = np.sqrt(2) * stats.norm.ppf(0.87)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(54, 2000)) + shift * ill[:, None])
    table.add_prefix("f").to_csv(folder / "summary.csv", index_label="recording")
    pd.DataFrame({"group": ill}).to_csv(folder / "groups.csv", index_label="recording")
    rows = cli_table("compare", folder, "--groups", folder / "groups.csv", "--out", "-")
    return float(((rows.auc_low < 0.87) & (rows.auc_high > 0.87)).mean())


def main() -> int:
    errors: Errors = {}
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for sizes, method in (((7, 6), "bonferroni"), ((31, 23), "holm"), ((90, 140), "bh")):
            results, groups = make_cohort(folder, *sizes)
            cli("compare", folder, "--groups", folder / "groups.csv", "--correction", method,
                "--out", folder / "out.csv", "--correlations", folder / "rho.csv")
            rows = pd.read_csv(folder / "out.csv")
            assert len(rows) == 5 and set(rows.cases) == {"NPH"}
            note(errors, "adjusted p", rows.p_adjusted, adjusted(rows.p.to_numpy(), method))
            for _, row in rows.iterrows():
                kept = results[row.feature].notna()
                check_feature(errors, row, results[row.feature][kept].to_numpy(),
                              (groups.group == "NPH")[kept].to_numpy())
            for _, row in pd.read_csv(folder / "rho.csv", keep_default_na=False).iterrows():
                inside = groups.group.str.startswith(row.group)
                check_correlation(errors, row, results[row.feature][inside], groups.age[inside])
        check_entropy(errors, folder)
        coverage = interval_coverage(folder)
    for measure, error in errors.items():
        card.at_most(f"Cohorts: relative error of {measure}", error, 1e-9)
    card.at_least("Cohorts: 95% intervals that hold the true AUC, %", 100 * coverage, 95, "95.8")
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
