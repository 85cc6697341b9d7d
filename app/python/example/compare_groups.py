#!/usr/bin/python3
"""From a folder of recordings to an index of one's own, a comparison of groups and a figure.

    compare_groups.py FOLDER

FOLDER has a subfolder for each of two groups, with files that match RECORDINGS. The results are
patients.csv and groups.png, in the present folder.
"""
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import monro
import pandas as pd
from scipy.stats import mannwhitneyu

RECORDINGS = "*.hdf5"
NAME = "ampx"
# How closely ICP's pulse amplitude follows CPP over 3 min.
FORMULA = "corr(amp, cpp, 180)"


def analyse(path: Path) -> pd.DataFrame:
    """The index every 10 s. Caveats that it inherits from its inputs come as warnings."""
    trends = monro.analyze(path, formulas={NAME: FORMULA}, beats=False).trends
    return pd.DataFrame({"group": path.parent.name, "patient": path.name, "time_s": trends.time_s,
                         NAME: trends[NAME]})


def draw(blocks: pd.DataFrame, patients: pd.DataFrame, p: float, path: Path) -> None:
    figure, (course, means) = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
    for place, (group, own) in enumerate(patients.groupby("group")):
        for _, rows in blocks[blocks.group == group].groupby("patient"):
            course.plot(rows.time_s / 60, rows[NAME], color=f"C{place}", linewidth=0.8)
        means.scatter([group] * len(own), own["mean"], color=f"C{place}")
    course.set(xlabel="Time, min", ylabel=NAME, title="Each recording")
    means.set(xlim=(-0.5, 1.5), title=f"Their means; Mann-Whitney p = {p:.2g}")
    figure.savefig(path, dpi=150)


def main(folder: Path) -> None:
    paths = sorted(folder.glob(f"*/{RECORDINGS}"))
    if len({path.parent for path in paths}) != 2:
        sys.exit(f"{folder} needs two subfolders with files that match {RECORDINGS}")
    blocks = pd.concat(analyse(path) for path in paths)

    # Compare patients, not blocks: the blocks of one patient are not independent.
    patients = blocks.groupby(["group", "patient"])[NAME].agg(["mean", "count"]).reset_index()
    first, second = (own["mean"].dropna() for _, own in patients.groupby("group"))
    p = mannwhitneyu(first, second).pvalue

    print(patients.groupby("group")["mean"].describe().round(2))
    print(f"Mann-Whitney p = {p:.2g}")
    patients.to_csv("patients.csv", index=False)
    draw(blocks, patients, p, Path("groups.png"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
