"""Runs the Python example in docs/sessions.md, and kills recordings. A second argument sets how
many are killed."""
import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harness import ROOT, Scorecard, cli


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
    try:
        with closing(sqlite3.connect(f"file:{session}?mode=ro", uri=True)) as database:
            return float(database.execute("SELECT max(end_s) FROM chunks").fetchone()[0] or 0)
    except sqlite3.Error:
        return 0


def kill_loses_commits(session: Path, delay_s: float) -> bool:
    command = [sys.argv[1], "record", "--source", "simulator", "--session", str(session),
               "--speed", "100", "--duration", "6000"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as recorder:
        while stored_seconds(session) == 0 and recorder.poll() is None:
            time.sleep(0.02)
        time.sleep(delay_s)
        seen = stored_seconds(session)
        recorder.kill()
    return "interrupted" not in cli("check", session) or stored_seconds(session) < seen


def main() -> int:
    card = Scorecard()
    kills = int(sys.argv[2]) if len(sys.argv) > 2 else 3
    delays = random.Random(1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        card.at_most("Samples that the example decodes differently",
                     samples_changed_by_example(folder), 0)
        card.at_most(f"Of {kills} killed recordings, those damaged or short of a commit",
                     sum(kill_loses_commits(folder / f"{kill}.monro", delays.uniform(0, 0.6))
                         for kill in range(kills)), 0)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
