"""Artefact detection against people's labels, and on real recordings that it must leave alone."""
import shutil
import sys
import tempfile

import numpy as np
import pandas as pd
from harness import Scorecard, cli_table, recording


def check_labelled_hour(card: Scorecard) -> None:
    path = recording("icp/tbi-hour.hdf5")
    recording("icp/tbi-hour.artf")
    # The reader imports the labels beside the file, so detection is measured on a lone copy.
    with tempfile.TemporaryDirectory() as folder:
        alone = shutil.copy(path, folder)
        trends, beats = (cli_table("analyze", alone, table, "-")
                         for table in ("--trends", "--beats"))
    marked = cli_table("analyze", path, "--trends", "-")
    for role, count, target, stated in (("abp", 58, 80, (("90", "3.0"), ("86", "4.0"))),
                                        ("icp", 49, 70, (("73", "2.9"), ("76", "4.2")))):
        labelled = marked[f"{role}_quality"] == 0
        assert labelled.sum() == count
        invalid = beats[(beats.channel == role) & (beats.valid == 0)]
        for (found, lost), sign, flagged in zip(stated, ("quality under 100", "an invalid beat"), (
                trends[f"{role}_quality"] < 100, trends.index.isin(invalid.peak_s // 10))):
            card.at_least(f"Labelled {role.upper()} segments with {sign}, %",
                          100 * flagged[labelled].mean(), target, found)
            card.at_most(f"Clean {role.upper()} segments with {sign}, %",
                         100 * flagged[~labelled].mean(), 5, lost)


def check_surge(card: Scorecard) -> None:
    path = recording("icp/surge-abp-icp.csv")
    raw = pd.read_csv(path).icp_mmHg.to_numpy()[:150000].reshape(-1, 1250)
    trends = cli_table("analyze", path, "--trends", "-")
    surge = trends.time_s > 900
    card.at_most("Surge: largest change of a 10 s mean ICP, mmHg",
                 (trends.icp - raw.mean(axis=1))[surge].abs().max(skipna=False), 0.001)
    clipped = trends[(raw == raw.max()).sum(axis=1) > 5]
    assert len(clipped) > 0
    card.at_least("Surge: clipped blocks marked so, without AMP or P2/P1, %",
                  100 * ((clipped.icp_clipped > 0) & clipped.amp.isna()
                         & clipped.p2p1.isna()).mean(), 100)


def findings(name: str, reason: str) -> pd.DataFrame:
    found = cli_table("analyze", recording(name), "--findings", "-")
    return found[found.text == reason]


def check_named_faults(card: Scorecard) -> None:
    # The times at which each flush is released, from the start of its file.
    releases = {"s00001_0013": (21.7, 23.5), "mimicdb_055": (22.4, 29.4), "mimicdb_237": (59.1,)}
    named = 0
    for name, times in releases.items():
        flushes = findings(f"flush/{name}.csv", "flush")
        named += sum(((flushes.time_s < at) & (at < flushes.time_s + flushes.duration_s)).any()
                     for at in times)
    card.at_least("Real flushes named so, of 5", named, 4)
    # Within a plateau the pressure moves by under 3 mmHg in 0.4 s.
    abp = pd.read_csv(recording("tcd/abp-cbfv-1khz.csv")).abp.rolling(400)
    still = np.flatnonzero((abp.max() - abp.min() < 3).to_numpy()) / 1000
    starts = still[np.diff(still, prepend=-9) > 5]
    found = findings("tcd/abp-cbfv-1khz.csv", "recalibration plateau").time_s.to_numpy()
    card.at_least(f"Recalibration plateaus named so, of {len(starts)}",
                  sum(abs(found - start).min() < 1 for start in starts), len(starts))
    card.at_most("Other spans named so", len(found) - len(starts), 0)


def check_other_recordings(card: Scorecard) -> None:
    surge = cli_table("analyze", recording("icp/surge-abp-icp.csv"), "--trends", "-")
    healthy = cli_table("analyze", recording("tcd/healthy.CSV"), "--trends", "-")
    shares = [*surge[surge.time_s < 900][["icp_quality", "abp_quality"]].mean(),
              *healthy[["abp_quality", "cbfv_quality", "cbfv_quality_2"]].mean()]
    for name in ("abp-055", "abp-237"):
        shares.append(cli_table("analyze", recording(f"beats/{name}.csv"), "--rate", 125,
                                "--trends", "-").abp_quality.mean())
    card.at_most("Seven other real channels: largest share of time marked, %",
                 100 - min(shares), 5, "0.6")


def main() -> int:
    card = Scorecard()
    for check in (check_labelled_hour, check_surge, check_named_faults, check_other_recordings):
        check(card)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
