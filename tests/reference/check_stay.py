"""Summaries against pandas, and a killed and continued recording against a fresh analysis."""
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from harness import Scorecard, cli, cli_table


def largest_difference(one: pd.DataFrame, other: pd.DataFrame) -> float:
    """Relative to values over 1. Infinite where only one of them has a value."""
    ours, theirs = one.to_numpy(float), other.to_numpy(float)
    if ours.shape != theirs.shape or (np.isnan(ours) != np.isnan(theirs)).any():
        return np.inf
    return float(np.nanmax(np.abs(ours - theirs) / np.fmax(1, np.abs(theirs))))


def stored_trends(session: Path) -> pd.DataFrame:
    with closing(sqlite3.connect(f"file:{session}?mode=ro", uri=True)) as database:
        return pd.read_sql("SELECT * FROM trends ORDER BY time_s", database)


def stored_rows(session: Path) -> int:
    try:
        return len(stored_trends(session))
    except (sqlite3.Error, pd.errors.DatabaseError):
        return 0


def record_with_a_kill(session: Path) -> None:
    source = ["record", "--source", "simulator:care", "--session", str(session), "--patient", "17"]
    with subprocess.Popen([sys.argv[1], *source, "--speed", "1000"]) as recorder:
        while stored_rows(session) < 200 and recorder.poll() is None:
            time.sleep(0.1)
        recorder.kill()
    cli(*source, "--resume", "--duration", 2000, "--speed", "max",
        "--set", "dose.icp_threshold_mmhg=15")


def by_pandas(trends: pd.DataFrame, target: pd.Series, start: float, end: float) -> list[float]:
    inside = (trends.time_s - 5 > start) & (trends.time_s - 5 <= end)
    icp, cpp, prx = (trends[name][inside].dropna() for name in ("icp", "cpp", "prx"))
    excess = (icp - target[icp.index]).clip(lower=0)
    return [icp.mean(), cpp.mean(), excess.sum() / 360, icp.max(), cpp.min(),
            100 * (excess == 0).mean(), 100 * (cpp >= 60).mean(), 100 * (prx > 0.25).mean(),
            trends.p2p1[inside].mean()]


def main() -> int:
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        session = Path(name) / "bed.monro"
        record_with_a_kill(session)
        stored = stored_trends(session)
        fresh = cli_table("analyze", session, "--trends", "-")
        card.at_most("Largest difference of a continued trend from a fresh analysis's CSV",
                     largest_difference(stored[fresh.columns], fresh), 1e-4)

        with closing(sqlite3.connect(session)) as database:
            events = pd.read_sql("SELECT * FROM events", database)
        changed_s = events.time_s[events.kind == "setting"].iloc[0]
        target = pd.Series(np.where(stored.time_s + 8 > changed_s, 15, 22))
        columns = ["icp_mean", "cpp_mean", "icp_dose", "icp_max", "cpp_min", "icp_in_target",
                   "cpp_in_target", "prx_impaired", "p2p1_mean"]
        periods = cli_table("summary", session, "--every", "20min")
        around = cli_table("summary", session, "--around", "drained", "--window", "5min")
        for what, table in (("each period", periods[:-1]), ("around events", around[:-1])):
            expected = [by_pandas(stored, target, *row) for row in zip(table.start_s, table.end_s)]
            card.at_most(f"Largest difference of a summary from pandas, {what}",
                         largest_difference(table[columns], pd.DataFrame(expected)), 1e-5)
        card.at_most("The periods' doses less the dose of the whole",
                     abs(periods.icp_dose.sum() - stored.icp_dose.iloc[-1]), 1e-4)
        drained = events[events.kind == "drained"]
        card.at_least("Rows for each event", len(around) / len(drained), 2)
        card.at_most("CSF drained less the sum of its events",
                     abs(periods.drained_ml.sum() - drained.value.sum()), 1e-4)
        fixed = cli_table("summary", session, "--set", "dose.icp_threshold_mmhg=22")
        card.at_most("A target that is given, against pandas",
                     abs(fixed.icp_dose[0] - (stored.icp - 22).clip(lower=0).sum() / 360), 1e-4)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
