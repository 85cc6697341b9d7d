"""The overlay's mean on real recordings, against the mean of 60 s before."""
import sys

from harness import Scorecard, cli_table, recording

card = Scorecard()
for name in ("tbi-hour.hdf5", "surge-abp-icp.csv", "composite-icp.csv"):
    trends = cli_table("analyze", recording(f"icp/{name}"), "--trends", "-")
    trends["unchanged"] = trends.icp.ffill().shift(6)
    rows = trends.dropna(subset=["icp", "icp_model", "unchanged"])
    error = (rows.icp_model - rows.icp).abs().mean()
    ratio = error / (rows.unchanged - rows.icp).abs().mean()
    card.report(f"{name}: mean absolute error, mmHg", error)
    # The aim of 1 is narrowly missed (docs/models.md); this limit guards against getting worse.
    card.at_most(f"{name}: over that of no change", ratio, 1.05)
    card.report(f"{name}: share inside the band",
                rows.icp.between(rows.icp_model_low, rows.icp_model_high).mean())
sys.exit(card.exit_status())
