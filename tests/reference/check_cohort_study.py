"""A made study in the manner of the CaBV paper, from its recordings to its statistics."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Scorecard, cli, cli_table
from scipy import stats

RATE_HZ, START_S, ML_PER_MIN = 50, 240, 1.5


def flow_pulse(phase: np.ndarray, rise: float) -> np.ndarray:
    """In cm/s. It is least at a phase of 0."""
    return np.asarray(40 + 45 * np.sin(np.pi * phase ** rise) ** 2)


def write_subject(path: Path, rise: float, rout: float = 0, elastance: float = 0) -> None:
    """A patient's ICP follows Marmarou's curve, and the infusion changes the flow's pulse."""
    times = np.arange(RATE_HZ * (1500 if rout else 200)) / RATE_HZ
    table = pd.DataFrame({"time_s": times, "cbfv": np.where(
        times < START_S, flow_pulse(times % 1, rise), flow_pulse(times % 1, 1))})
    if rout:
        inflow = ML_PER_MIN + 6 / rout
        decay = np.exp(-elastance * inflow * np.fmax(times - START_S, 0) / 60)
        table["icp"] = 4 + inflow * 6 / (6 / rout + ML_PER_MIN * decay) + np.sin(2 * np.pi * times)
        Path(f"{path}.events.csv").write_text("time_s,duration_s,kind,channel,value,text\n"
                                              f"{START_S},0,infusion,,{ML_PER_MIN},\n")
    table.round(3).to_csv(path, index=False)


def check_pulse(card: Scorecard, pulse: pd.DataFrame, rise: float) -> None:
    """Where a beat's onset is put is a convention, so the pulse may be shifted a little."""
    errors = [np.abs(pulse.cbfv - flow_pulse((pulse.phase + shift) % 1, rise)).max()
              for shift in np.arange(-0.1, 0.1, 0.001)]
    card.at_most("Study: error of a mean CBFV pulse, cm/s", min(errors), 1)


def check_untidy(card: Scorecard, folder: Path) -> None:
    """CBFV saturates in half of its beats, and the drain is open for the last third."""
    archive, results = folder / "untidy", folder / "untidy-results"
    archive.mkdir()
    times = np.arange(RATE_HZ * 900) / RATE_HZ
    flow = flow_pulse(times % 1, 0.6)
    path = archive / "p.csv"
    pd.DataFrame({"time_s": times, "cbfv": np.where(times % 10 < 5, flow.clip(max=70), flow),
                  "evd": np.where(times < 600, 20, 8) + flow / 10 - 6.25}).to_csv(path, index=False)
    Path(f"{path}.events.csv").write_text(
        "time_s,duration_s,kind,channel,value,text\n600,0,drain_open,,,\n"
        "0,600,drained,,30,\n100,60,note,,,rest\n120,0,drug,,50,Mannitol for bed four\n")
    cli("batch", archive, "--out", results, "--map", "evd=icp")
    row = pd.read_csv(results / "summary.csv").iloc[0]
    assert np.isnan(row.cabv_maud)
    card.at_most("Study: mean of ICP's beats against closed ICP, mmHg",
                 abs(row.icp_beat_mean - row.icp), 0.3)
    statistics = cli_table("statistics", path, "--map", "evd=icp", "--signal", "icp")
    card.at_most("The same for the trend's statistics", abs(statistics["mean"][0] - row.icp), 1e-3)
    assert not any(b"bed four" in file.read_bytes() for file in results.glob("state/**/*.history"))
    assert len(cli_table("summary", results, "--around", "mannitol=50", "--window", 60)) == 2
    cli("batch", archive, "--out", results, "--map", "evd=icp", "--span", "rest")
    card.at_most("Study: error of a span's share of a drained volume, mL",
                 abs(cli_table("summary", results).drained_ml[0] - 3), 1e-3)


def main() -> int:
    card = Scorecard()
    truth = pd.DataFrame({"recording": [f"s{i}.csv" for i in range(8)],
                          "group": ["NPH"] * 4 + ["control"] * 4,
                          "rise": [0.8, 0.7, 0.75, 0.61, 0.55, 0.65, 0.58, 0.52],
                          "rout": [18, 12, 21, 9, 0, 0, 0, 0],
                          "elastance": [0.2, 0.3, 0.15, 0.25, 0, 0, 0, 0]})
    with tempfile.TemporaryDirectory() as name:
        archive, results, groups = (Path(name) / part for part in ("archive", "out", "groups.csv"))
        archive.mkdir()
        for row in truth.itertuples():
            write_subject(archive / row.recording, row.rise, row.rout, row.elastance)
        truth[["recording", "group"]].to_csv(groups, index=False)
        cli("batch", archive, "--out", results, "--span", "before infusion or whole")
        summary = pd.read_csv(results / "summary.csv")
        assert list(summary.span) == ["before infusion"] * 4 + ["whole"] * 4
        assert list(summary.duration_s) == [START_S] * 4 + [200] * 4
        assert summary.rout[4:].isna().all()
        fitted = ["rout", "elastance"]
        card.at_most("Study: error of Rout and elastance, %",
                     100 * np.abs(summary[fitted][:4] / truth[fitted][:4] - 1).to_numpy().max(),
                     0.1)
        alone = cli_table("cabv", archive / "s0.csv", "--to", START_S).set_index("measure").cbfv
        alone = alone.filter(like="cabv_")
        card.at_most("Study: a span's 27 parameters against those of `cabv --to`",
                     np.abs(summary.loc[0, alone.index].to_numpy(float) - alone.to_numpy()).max(),
                     1e-3)
        pulses = pd.read_csv(results / "mean-pulses.csv")
        check_pulse(card, pulses[pulses.recording == "s0.csv"], 0.8)

        rows = cli_table("compare", results, "--groups", groups, "--feature", "*cabv_maud",
                         "--feature", "cabv", "--correction", "bonferroni", "--out", "-",
                         "--correlations", Path(name) / "rho.csv").set_index("feature")
        assert list(rows.index) == [*alone.index, "cbfv_beat_cabv_maud"]
        assert np.isnan(rows.p_adjusted["cbfv_beat_cabv_maud"])
        rho = pd.read_csv(Path(name) / "rho.csv").query(
            "feature == 'cabv_maud' and covariate == 'rout' and group == 'NPH'").rho.item()
        card.at_most("Study: error of mAUD's correlation with Rout",
                     abs(rho - stats.spearmanr(summary.cabv_maud[:4], truth.rout[:4])[0]), 1e-8)

        cli("batch", archive, "--out", results, "--span", "before infusion")
        assert list(pd.read_csv(results / "failures.csv").recording) == list(truth.recording[4:])
        check_untidy(card, Path(name))
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
