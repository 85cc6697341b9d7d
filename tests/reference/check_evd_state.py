"""Real ICP through a drain that SciPy opens and closes; and real ICP with no drain at all."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from drain_rigs import RIGS, distort, noisy, small_pulses, through, write
from harness import Scorecard, cli_table, recording

# The share of the pulse that passes the standing column, and the column's own slow mode.
OPEN_DRAINS = [(0.0, (0.3, 0.7)), (0.1, (0.15, 1.5)), (0.3, (0.2, 0.8))]
OPEN_SPANS_S = [(100, 190), (330, 480)]


def changes(path: Path, *options: str) -> pd.DataFrame:
    found = cli_table("analyze", path, "--findings", "-", *options)
    return found[found.kind.astype(str).str.match("drain_found|pulse_lost|pulse_back")]


def lags_s(folder: Path, icp: np.ndarray, rate_hz: int) -> list[float]:
    """Infinite for a rig on which a change is missed or invented."""
    truth_s = np.ravel(OPEN_SPANS_S)
    time_s = np.arange(len(icp)) / rate_hz
    is_open = np.searchsorted(truth_s, time_s, "right") % 2 == 1
    lags: list[float] = []
    for rig, (share, mode) in zip(RIGS[::2], OPEN_DRAINS):
        opened = share * icp + (1 - share) * through([mode], icp - 2 * is_open, rate_hz)
        wave = np.where(is_open, noisy(opened), distort(rig, icp, rate_hz))
        found = changes(write(folder / "drain.csv", rate_hz, icp=wave), "--set", "evd.channel=yes")
        seen_s = found.time_s[found.kind.str.startswith("drain_found")].to_numpy()
        right = len(seen_s) == len(truth_s) and (seen_s > truth_s).all()
        lags += list(seen_s - truth_s) if right else [np.inf]
    return lags


def check_chamber(card: Scorecard, folder: Path, icp: np.ndarray) -> None:
    """Real ICP, with the chamber's level stated."""
    def plan(kept: str, mmhg: int) -> list[str]:
        return ["--set", "evd.channel=yes", "--set", f"evd.plan={kept}",
                "--set", f"evd.chamber_mmhg={mmhg}"]

    time_s = np.arange(1300 * 125) / 125
    waves = np.resize(icp - through([(0.05, 0.7)], icp, 125), len(time_s))
    errors = []
    for run_off_s in (10, 25, 40):
        height = np.where(time_s < 700, 1 - np.exp(-(time_s - 200).clip(0) / 50),
                          np.exp(-(time_s - 700).clip(0) / run_off_s))
        share = np.where((time_s > 200) & (time_s < 700), 0.6 + 0.4 * height, 0.15 + 0.5 * height)
        path = write(folder / "slow.csv", 125, icp=noisy(10 + 14 * height + share * waves))
        found = cli_table("evd", "clamps", path, *plan("open", 10))
        errors.append((abs(found.icp[0] - 24), abs(found.end_s[0] - 700)) if len(found) == 1
                      else (np.inf, np.inf))
    card.at_most("A drain that runs off slowly: error of the reading, mmHg",
                 max(error for error, _ in errors), 0.2)
    card.at_most("Error of its end, s", max(error for _, error in errors), 8)
    for name, mmhg in (("tbi-hour.hdf5", 3), ("tbi-hour.hdf5", 5), ("composite-icp.csv", 17),
                       ("charis-10.csv", 10), ("surge-abp-icp.csv", 10)):
        path = recording(f"icp/{name}")
        card.at_most(f"{name}, closed beside a chamber at {mmhg}: closings invented",
                     len(cli_table("evd", "clamps", path, *plan("closed", mmhg))), 0)
        trends = cli_table("analyze", path, "--trends", "-", *plan("closed", mmhg))
        open_percent = 100 * float((trends.drain_open > 0).mean())
        if name.startswith("tbi"):
            card.known_miss("Time taken for open, with its pulse of 1 mmHg, %", open_percent, 0, 28)
        else:
            card.at_most("Time taken for open, %", open_percent, 0)


def main() -> int:
    card = Scorecard()
    surge = pd.read_csv(recording("icp/surge-abp-icp.csv")).icp_mmHg.to_numpy()[:600 * 125]
    with tempfile.TemporaryDirectory() as name:
        card.at_most("Drain opening or closing: slowest detection, s",
                     max(lags_s(Path(name), surge, 125)), 20)
        card.at_most("The same with pulses of 1 mmHg, s",
                     max(lags_s(Path(name), small_pulses(), 100)), 20)
        check_chamber(card, Path(name), surge)
        unlabelled = Path(name) / "hour.hdf5"
        unlabelled.write_bytes(recording("icp/tbi-hour.hdf5").read_bytes())
        for path in (unlabelled, recording("icp/surge-abp-icp.csv")):
            card.at_most(f"Drain changes reported on {path.name}",
                         len(changes(path)) + len(changes(path, "--evd", "step-6")), 0)
    card.report("Drain changes reported on composite-icp.csv, which joins several recordings",
                len(changes(recording("icp/composite-icp.csv"))))
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
