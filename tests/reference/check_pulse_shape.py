"""P1, P2 and P3 from monro-cli against the MOCAIP labels, on subjects that its model never saw."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from harness import ROOT, Scorecard, cli_table, recording

sys.dont_write_bytecode = True
sys.path.insert(0, str(ROOT / "dsp" / "pulse" / "training"))
import train_peak_model as training  # type: ignore[import]  # noqa: E402

PEAKS = ["p1_ms", "p2_ms", "p3_ms"]


def held_out_results(rows: list[training.Array], labels: pd.DataFrame) -> dict[int, pd.DataFrame]:
    """By sample rate, what pulse-shape gives each row with the model of the other folds."""
    parts: dict[int, list[pd.DataFrame]] = {400: [], 100: []}
    with tempfile.TemporaryDirectory() as folder:
        coefficients, pulses = Path(folder) / "model.txt", Path(folder) / "pulses.csv"
        for held, model in training.held_out_models(rows, labels):
            training.write(model, coefficients)
            for rate, found in parts.items():
                chosen = (rows[i] if rate == 400 else training.as_monitored(rows[i]) for i in held)
                pulses.write_text("".join(",".join(map(str, row)) + "\n" for row in chosen))
                found.append(cli_table("pulse-shape", "--rate", rate, "--model", coefficients,
                                       pulses).set_axis(held))
    return {rate: pd.concat(found).sort_index() for rate, found in parts.items()}


def main() -> int:
    path = recording("pulses/pulses.csv")
    rows, labels = training.load(path.parent)
    heights = np.array([np.interp(at / training.STEP_MS, np.arange(len(row)), row)
                        for row, at in zip(rows, labels[["onset_ms", *PEAKS]].to_numpy())])
    truth = pd.Series((heights[:, 2] - heights[:, 0]) / (heights[:, 1] - heights[:, 0]))
    card = Scorecard()
    for rate, found in held_out_results(rows, labels).items():
        given = found.p2p1.notna()
        errors = (found[PEAKS] - labels[PEAKS]).abs()[given]
        title = f"held-out subjects at {rate} Hz"
        for peak, limit in zip(PEAKS, (8, 9, 13)):
            card.at_most(f"{peak[:2].upper()} mean error, ms, {title}", errors[peak].mean(), limit)
        card.at_most(f"P2/P1 mean error, {title}", (found.p2p1 - truth).abs().mean(), 0.03)
        card.at_least(f"P2/P1 on the right side of 1, %, {title}",
                      100 * ((found.p2p1 > 1) == (truth > 1))[given].mean(), 98)
        card.at_least(f"Pulses with a value, %, {title}", 100 * given.mean(), 97)
        card.report(f"Onset mean error, ms, {title}",
                    (found.onset_ms - labels.onset_ms).abs().mean())
        if rate == 400:
            by_third = errors.mean(axis=1).groupby(pd.qcut(found.confidence[given], 3)).mean()
            card.report("Mean peak error in the least confident third, ms", by_third.iloc[0])
            card.at_most("The same in the most confident third", by_third.iloc[-1],
                         round(by_third.iloc[0], 1))
    shipped = cli_table("pulse-shape", "--rate", 400, path)
    card.at_most("Mean peak error of the built-in model on its own training pulses, ms",
                 (shipped[PEAKS] - labels[PEAKS]).abs().mean().mean(), 8)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
