"""The overlay's mean and its band on real recordings, against the mean of 60 s before."""
import sys

from harness import Scorecard, cli_table, recording, rounding

INSIDE_PERCENT = 93
# The columns of the table in docs/accuracy.md.
RECORDINGS = {
    "tbi-hour.hdf5": ("96", "98.0", "94", "1.1", "0.93"),
    "surge-abp-icp.csv": ("75", "96.5", "73", "5.5", "0.94"),
    "composite-icp.csv": ("40", "94.4", "38", "10", "1.005"),
    "charis-10.csv": ("100", "100", "100", "5.2", "0.60"),
    "drain-means-28h.csv": ("88", "97.5", "86", "4.5", "0.97"),
}

card = Scorecard()
for name, (given, of_given, of_all, half_width, ratio) in RECORDINGS.items():
    trends = cli_table("analyze", recording(f"icp/{name}"), "--trends", "-")
    trends["unchanged"] = trends.icp.ffill().shift(6)
    trends["latest"] = trends.icp.shift(1)
    measured = trends.dropna(subset=["icp", "unchanged"])
    rows = measured.dropna(subset=["icp_model"])
    error = (rows.icp_model - rows.icp).abs()
    inside = rows.icp.between(rows.icp_model_low, rows.icp_model_high)
    card.at_least(f"{name}: inside the band, %", 100 * inside.mean(), INSIDE_PERCENT, of_given)
    measure, share = f"{name}: the same, of all means", 100 * inside.sum() / len(measured)
    if float(of_all) < INSIDE_PERCENT:
        card.known_miss(measure, share, INSIDE_PERCENT, float(of_all) - rounding(of_all))
    else:
        card.at_least(measure, share, INSIDE_PERCENT, of_all)
    card.about(f"{name}: given, %", 100 * len(rows) / len(measured), given)
    card.about(f"{name}: median half width, mmHg",
               (rows.icp_model_high - rows.icp_model).median(), half_width)
    measure = f"{name}: error over that of no change"
    relative = error.mean() / (rows.unchanged - rows.icp).abs().mean()
    if float(ratio) > 1:
        card.known_miss(measure, relative, 1, float(ratio) + rounding(ratio))
    else:
        card.at_most(measure, relative, 1, ratio)
    card.at_most(f"{name}: forecasts over 15 mmHg from both this block and the last",
                 ((error > 15) & ((rows.icp_model - rows.latest).abs() > 15)).sum(), 0)
sys.exit(card.exit_status())
