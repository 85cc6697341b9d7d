"""Runs the Python example in docs/sessions.md, and kills recordings. A second argument sets how
many are killed."""
import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harness import PROGRAM, ROOT, Scorecard, cli


def samples_changed_by_example(folder: Path) -> int:
    seconds = np.arange(9000) / 100
    table = pd.DataFrame({"time": seconds, "icp": np.round(12 + 3 * np.sin(7 * seconds), 2),
                          "abp": 90 + 20 * np.sin(7 * seconds)}).astype({"abp": "f4", "icp": "f4"})
    table.to_csv(folder / "in.csv", index=False)
    cli("analyze", folder / "in.csv", "--session", folder / "bed.monro")
    example = (ROOT / "docs" / "sessions.md").read_text().split("```python\n")[1].split("```")[0]
    names: dict[str, Any] = {}
    os.chdir(folder)
    exec(example, names)
    os.chdir(ROOT)
    return sum(int((np.concatenate([values for _, values in names["chunks"](name)])
                    != table[name]).sum()) for name in ("icp", "abp"))


def stored_seconds(session: Path) -> float:
    """Of the channel that has the least."""
    ends = "SELECT max(end_s) AS end_s FROM chunks GROUP BY channel"
    try:
        with closing(sqlite3.connect(f"file:{session}?mode=ro", uri=True)) as database:
            return float(database.execute(f"SELECT min(end_s) FROM ({ends})").fetchone()[0] or 0)
    except sqlite3.Error:
        return 0


def start_recording(session: Path) -> subprocess.Popen:
    return subprocess.Popen([PROGRAM, "record", "--source", "simulator", "--session", session],
                            stderr=subprocess.DEVNULL)


def started_at(session: Path) -> float:
    with closing(sqlite3.connect(f"file:{session}?mode=ro", uri=True)) as database:
        return float(database.execute("SELECT start_unix_us FROM session").fetchone()[0]) / 1e6


def seconds_at_risk(session: Path) -> float:
    """The signal between two commits, plus the signal that a commit leaves out.

    A busy computer can only add to either, so the least of eight commits is the recorder's own.
    The first commits are left out, because they catch up with the start.
    """
    seen_at = {0.0: 0.0}
    with start_recording(session) as recorder:
        while len(seen_at) <= 10 and recorder.poll() is None:
            stored = stored_seconds(session)
            seen_at.setdefault(stored, time.time())
            time.sleep(0.05)
        recorder.kill()
    ends, times = np.array(list(seen_at.items())[3:]).T
    return float(np.diff(ends).min() + (times - started_at(session) - ends).min())


def seconds_lost(session: Path, delay_s: float) -> float:
    """Kills a recording that runs in real time. Infinite if the session is then not whole."""
    with start_recording(session) as recorder:
        while stored_seconds(session) == 0 and recorder.poll() is None:
            time.sleep(0.05)
        time.sleep(delay_s)
        seen = stored_seconds(session)
        recorder.kill()
        killed = time.time()
    if "ok" not in cli("check", session) or stored_seconds(session) < seen:
        return np.inf
    lost = killed - started_at(session) - stored_seconds(session)
    cli("record", "--source", "simulator", "--session", session, "--resume", "--duration", 1,
        "--speed", "max")
    return lost if "interrupted" not in cli("check", session) else np.inf


def main() -> int:
    card = Scorecard()
    kills = int(sys.argv[2]) if len(sys.argv) > 2 else 3
    delays = random.Random(1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        card.at_most("Samples that the example decodes differently",
                     samples_changed_by_example(folder), 0)
        card.at_most("Seconds of signal that wait for a commit",
                     seconds_at_risk(folder / "watched.monro"), 2)
        # The long run's delays reach past the joining of the first 30 s into one chunk.
        longest_s = 35 if kills > 3 else 2
        with ThreadPoolExecutor(20) as pool:
            lost = list(pool.map(seconds_lost, [folder / f"{kill}.monro" for kill in range(kills)],
                                 [delays.uniform(0, longest_s) for _ in range(kills)]))
        card.at_most(f"Of {kills} killed recordings, those damaged, short of a commit or not "
                     "resumable", int(np.isinf(lost).sum()), 0)
        # The suite's short run shares the processor with other tests, so it is not timed.
        if kills > 3:
            card.at_most("Most seconds lost by a kill", max(lost), 2)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
