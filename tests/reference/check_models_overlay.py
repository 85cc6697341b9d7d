"""The overlay's mean and its band on real recordings, against the mean of 60 s before."""
import sys

from harness import Scorecard, cli_table, recording

# The least share inside the 95% band. Nothing can foresee the surge or the joins, so the last two
# fall short (docs/models-overlay.md), and their limits guard against getting worse.
RECORDINGS = {"tbi-hour.hdf5": 0.92, "surge-abp-icp.csv": 0.87, "composite-icp.csv": 0.8}

card = Scorecard()
for name, least_inside in RECORDINGS.items():
    trends = cli_table("analyze", recording(f"icp/{name}"), "--trends", "-")
    trends["unchanged"] = trends.icp.ffill().shift(6)
    rows = trends.dropna(subset=["icp", "icp_model", "unchanged"])
    error = (rows.icp_model - rows.icp).abs().mean()
    ratio = error / (rows.unchanged - rows.icp).abs().mean()
    card.report(f"{name}: mean absolute error, mmHg", error)
    card.at_most(f"{name}: over that of no change", ratio, 1)
    card.at_least(f"{name}: share inside the band",
                  rows.icp.between(rows.icp_model_low, rows.icp_model_high).mean(), least_inside)
    card.report(f"{name}: median half width, mmHg", (rows.icp_model_high - rows.icp_model).median())
sys.exit(card.exit_status())
