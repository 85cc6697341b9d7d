"""P1, P2 and P3 against the MOCAIP labels, by subject; and monro-cli against the Python model."""
import sys

import numpy as np

from harness import ROOT, Scorecard, cli_table, recording

sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "dsp" / "pulse" / "training"))
import train_peak_model as training  # type: ignore[import]  # noqa: E402


def main() -> int:
    path = recording("pulses/pulses.csv")
    rows, labels = training.load(path.parent)
    peaks = training.peak_samples(labels)
    heights = np.array([np.interp([onset / training.STEP_MS, *at], np.arange(len(row)), row)
                        for row, onset, at in zip(rows, labels["onset_ms"], peaks)])
    truth = (heights[:, 2] - heights[:, 0]) / (heights[:, 1] - heights[:, 0])
    models = training.held_out_models(rows, labels)
    card = Scorecard()
    for rate in (400, 100):
        found, ratio = np.empty_like(peaks), np.empty_like(truth)
        for held, model in models:
            for i in held:
                row = rows[i] if rate == 400 else training.as_monitored(rows[i])
                pulse = training.prepare(row, rate)
                found[i] = model.locate(pulse)
                at = np.interp(found[i], np.arange(len(pulse.values)), pulse.values)
                ratio[i] = at[1] / at[0] if at[0] >= 0.25 else np.nan
        given = np.isfinite(ratio)
        title = f"held-out subjects at {rate} Hz"
        for peak, error in enumerate(np.abs(found - peaks)[given].mean(axis=0), 1):
            card.report(f"P{peak} mean error, ms, {title}", error * training.STEP_MS)
        card.report(f"P2/P1 mean error, {title}", np.abs(ratio - truth)[given].mean())
        card.report(f"P2/P1 on the right side of 1, %, {title}",
                    100 * ((ratio > 1) == (truth > 1))[given].mean())
        card.report(f"Pulses with a value, %, {title}", 100 * given.mean())
    whole = training.fit(*training.augment(rows, peaks))
    expected = np.array([whole.locate(training.prepare(row, 400)) for row in rows])
    shipped = cli_table("pulse-shape", "--rate", 400, path)[["p1_ms", "p2_ms", "p3_ms"]].to_numpy()
    card.at_most("pulse-shape against the Python model, mean difference, ms",
                 float(np.nanmean(np.abs(shipped - expected * training.STEP_MS))), 0.2)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
