"""monro-cli's answers, and signals whose truth is known."""
import io
import subprocess
import tempfile
from pathlib import Path

import monro
import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
MMHG = {"icp": "mmHg", "abp": "mmHg"}


def cli(*words: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["monro-cli", *map(str, words)], capture_output=True, text=True,
                          check=True)


def cli_table(*words: object) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(cli(*words).stdout))


def waves(seconds: float, rate: float = 100) -> pd.DataFrame:
    """75 beats a minute, with slow waves that ICP and ABP share. Text holds each value exactly."""
    time = np.arange(round(seconds * rate)) / rate
    pulse = np.sin(2.5 * np.pi * time) + 0.4 * np.sin(5 * np.pi * time)
    slow = np.sin(time / 13) + np.sin(time / 7)
    noise = np.random.default_rng(1).normal(0, 0.03, (2, len(time)))
    return pd.DataFrame({"icp": 12 + slow + 2 * pulse + noise[0],
                         "abp": 90 + 4 * slow + 20 * pulse + noise[1]},
                        pd.Index(time, name="time_s")).round(2)


def assert_same(ours: pd.DataFrame, theirs: pd.DataFrame) -> None:
    """Equal in every digit that the CSV file has: float32 for values, and 0.1 ms for times."""
    assert list(ours) == list(theirs)
    assert len(ours) == len(theirs)
    for name in ours:
        if ours[name].dtype == object:
            assert list(ours[name]) == list(theirs[name].fillna("")), name
        elif name in ("time_s", "onset_s", "peak_s", "duration_s"):
            np.testing.assert_allclose(ours[name], theirs[name].astype(float), 0, 5.1e-5,
                                       err_msg=name)
        else:
            np.testing.assert_array_equal(ours[name].astype("f4"), theirs[name].astype("f4"), name)


def assert_as_command_line(result: monro.Analysis, *words: object) -> None:
    tables = ("trends", "beats", "notes", "findings")
    with tempfile.TemporaryDirectory() as folder:
        done = cli("analyze", *words, *(f"--{name}={folder}/{name}" for name in tables))
        for name in tables:
            assert_same(getattr(result, name), pd.read_csv(f"{folder}/{name}", low_memory=False))
    printed = [line.removeprefix("warning: ").replace("--stored-settings", "stored_settings=True")
               for line in done.stderr.splitlines() if line.startswith("warning: ")]
    assert len(result.warnings) == len(printed)
    assert all(map(str.endswith, result.warnings, printed))
