"""P1, P2 and P3 from monro-cli against the MOCAIP labels, on subjects that its model never saw."""
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import argrelmin, savgol_filter

from harness import ROOT, Scorecard, cli_table, recording

sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "dsp" / "pulse" / "training"))
import train_peak_model as training  # type: ignore[import]  # noqa: E402
from pulse_changes import (Labelled, as_monitored, changed,  # type: ignore[import]  # noqa: E402
                           changed_at_random, load)

PEAKS = ["p1_ms", "p2_ms", "p3_ms"]
RANDOM = np.random.default_rng(10)
# How each pulse is changed, the least share with a value in %, and the largest mean error of P2/P1.
CHANGES: dict[str, tuple[Callable[[Labelled], Labelled], float, float]] = {
    "400 Hz": (lambda pulse: pulse, 97, 0.03),
    "100 Hz in steps": (as_monitored, 97, 0.03),
    "50 Hz": (lambda pulse: changed(pulse, RANDOM, rate_hz=50), 90, 0.03),
    "45 a minute": (lambda pulse: changed(pulse, RANDOM, per_minute=45), 90, 0.03),
    "150 a minute": (lambda pulse: changed(pulse, RANDOM, per_minute=150), 90, 0.03),
    "smoothed by 20 ms": (lambda pulse: changed(pulse, RANDOM, smoothing_ms=20), 90, 0.04),
    "noise of 2%": (lambda pulse: changed(pulse, RANDOM, rate_hz=125, noise=0.02), 80, 0.05),
    **{f"all at once, {rate} Hz": (
        lambda pulse, rate=rate: changed_at_random(pulse, RANDOM, rate), 75, 0.04)  # type: ignore
       for rate in (50, 125, 400)}}
# The rows of the two tables in docs/accuracy.md.
STATED = {"400 Hz": "98.0 0.013 99.8 4.3 6.6 6.1 97",
          "100 Hz in steps": "97.3 0.016 98.7 4.5 6.8 6.2 93",
          "50 Hz": "97.8 0.012 99.8 3.9 7.0 6.0 97",
          "45 a minute": "96.8 0.012 99.9 6.0 7.5 7.3 96",
          "150 a minute": "98.0 0.021 99.1 4.1 6.0 5.9 97",
          "smoothed by 20 ms": "95.6 0.030 99.7 9.2 9.5 7.5 90",
          "noise of 2%": "87.1 0.036 97.5 7.4 8.2 10.8 78",
          "all at once, 50 Hz": "79.0 0.027 98.5 7.3 8.4 8.0 71",
          "all at once, 400 Hz": "91.7 0.030 98.6 7.3 8.4 8.0 87"}
STATED_BY_CONFIDENCE = ("3 0.083 0.078 28", "8 0.051 0.057 15", "28 0.027 0.029 2",
                        "45 0.014 0.013 0.1", "17 0.008 0.007 0")


def labelled_class(pulse: Labelled) -> int:
    heights = np.interp(pulse.peaks_ms / 2.5, np.arange(len(pulse.row)), pulse.row)
    return 1 + int((heights > heights[0]).sum())


def held_out_results(pulses: list[Labelled]) -> pd.DataFrame:
    """What pulse-shape gives each changed pulse with the model of the other folds."""
    parts = []
    with tempfile.TemporaryDirectory() as folder:
        coefficients, path = Path(folder) / "model.txt", Path(folder) / "pulses.csv"
        for held, model in training.held_out_models(pulses):
            training.write(model, coefficients)
            for name, (change, _, _) in CHANGES.items():
                made = [change(pulses[i]) for i in held]
                path.write_text("".join(",".join(map(str, each.row.round(4).tolist())) + "\n"
                                        for each in made))
                found = cli_table("pulse-shape", "--rate", made[0].rate_hz, "--model",
                                  coefficients, path)
                found[[f"{peak}_off" for peak in PEAKS]] = np.abs(
                    found[PEAKS].to_numpy() - [each.peaks_ms for each in made])
                parts.append(found.assign(change=name, row=held, truth=[p.p2p1 for p in made],
                                          true_class=[labelled_class(pulses[i]) for i in held]))
    results = pd.concat(parts, ignore_index=True)
    return results.assign(error=(results.p2p1 - results.truth).abs())


def is_visible(row: training.Array, at_ms: float) -> bool:
    """Within 20 ms of a top, or of a shoulder's most level point. The slope is not Monro's."""
    slope = savgol_filter(row, 21, 2, deriv=1)
    tops = np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0))
    shoulders = [i for i in argrelmin(np.abs(slope))[0] if slope[i - 1] * slope[i + 1] > 0]
    return bool((np.abs(2.5 * np.append(tops, shoulders) - at_ms) <= 20).any())


def score_confidence(card: Scorecard, results: pd.DataFrame) -> None:
    bands = pd.cut(results.confidence, [-0.01, 0.3, 0.6, 0.8, 0.9, 1])
    for (band, part), stated in zip(results.groupby(bands), STATED_BY_CONFIDENCE, strict=True):
        share, expected, error, far = stated.split()
        card.about(f"Confidence {band}: share of the values, %",
                   100 * len(part) / results.p2p1.count(), share)
        card.about(f"Confidence {band}: expected error", part.expected_error.mean(), expected)
        card.at_most(f"Confidence {band}: error", part.error.mean(), 0.1, error)
        card.about(f"Confidence {band}: out by over 0.1, %", 100 * (part.error > 0.1).mean(), far)
        card.at_most(f"Confidence {band}: factor between the two errors",
                     np.exp(abs(np.log(part.error.mean() / part.expected_error.mean()))), 1.35)
    card.at_most("Largest expected error of a value", results.expected_error.max(), 0.1)


def score_classes(card: Scorecard, unmarked: pd.DataFrame) -> None:
    card.at_least("Pulses without a value: with a class, %",
                  100 * unmarked.shape_class.notna().mean(), 85, "88")
    classed = unmarked[unmarked.shape_class.notna()]
    card.at_least("That class is the labels', with 4 for 3, %",
                  100 * (classed.shape_class.clip(upper=3) == classed.true_class).mean(), 80, "87")
    card.at_most("Those of class 1 by the labels that are called rounded, %",
                 100 * (classed.shape_class[classed.true_class == 1] == 4).mean(), 5)


def main() -> int:
    path = recording("pulses/pulses.csv")
    pulses, labels = load(path.parent), pd.read_csv(path.parent / "labels.csv")
    results = held_out_results(pulses)
    card = Scorecard()
    for name, (_, least_given, largest_error) in CHANGES.items():
        found = results[results.change == name].set_index("row")
        given = found[found.p2p1.notna()]
        share, error, side, *peak_errors, with_p3 = STATED.get(name, "").split() or [""] * 7
        card.at_least(f"{name}: with a value, %", 100 * len(given) / len(found), least_given, share)
        card.at_least(f"{name}: with P3, %", 100 * found.p3_ms.notna().mean(), 70, with_p3)
        card.at_most(f"{name}: P2/P1 mean error", given.error.mean(), largest_error, error)
        library = name in ("400 Hz", "100 Hz in steps")
        for peak, limit, stated in zip(PEAKS, (8, 9, 13) if library else (13, 13, 13), peak_errors):
            card.at_most(f"{name}: {peak[:2].upper()} mean error, ms", given[f"{peak}_off"].mean(),
                         limit, stated)
        card.at_least(f"{name}: on the right side of 1, %",
                      100 * ((given.p2p1 > 1) == (given.truth > 1)).mean(), 98 if library else 97,
                      side)
        if library:
            card.report(f"{name}: onset mean error, ms",
                        (found.onset_ms - labels.onset_ms).abs().mean())
        if name == "400 Hz":
            marks = given[PEAKS].stack()
            seen = pd.Series([is_visible(pulses[row].row, at) for (row, _), at in marks.items()])
            card.at_least("Marks at a top or a least slope, %", 100 * seen.mean(), 98, "98.6")
            seen = pd.Series([is_visible(each.row, at) for each in pulses for at in each.peaks_ms])
            card.report("The same of the labels, %", 100 * seen.mean())
    score_confidence(card, results)
    score_classes(card, results[results.p2p1.isna()])
    shipped = cli_table("pulse-shape", "--rate", 400, path)
    card.at_most("Mean peak error of the built-in model on its own training pulses, ms",
                 (shipped[PEAKS] - labels[PEAKS]).abs().mean().mean(), 8)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
