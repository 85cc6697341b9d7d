"""Runs the manual's indented monro-cli commands, each page in a folder of simulated inputs.

The argument is the path of monro-cli.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
COMMAND = re.compile(r"^ {4,}(?:build/bin/)?(monro-cli .*)$", re.MULTILINE)
# What a command holds, and why it cannot be run here.
SKIPPED = {"/dev/ttyUSB0": "needs a device", "monitor.raw": "needs a device's capture",
           '"Bed 4.json"': "needs a bed's devices", "bed.json": "needs a bed's devices",
           "$group": "tests/python runs it", "ampx": "tests/python runs it"}
INPUTS = """
monro-cli record --source simulator:evd --speed max --duration 300 --session patient-0.monro
monro-cli export patient-0.monro patient.csv
monro-cli export patient-0.monro patient.hdf5
monro-cli analyze means.csv --start-time 2026-03-03T08:00:00 --session bed.monro
cp bed.monro bed3.monro
mkdir archive
echo recording,group > groups.csv
for n in 1 2 3 4; do
  monro-cli export patient-0.monro archive/$n.hdf5 --from $((20 * n)) --to $((20 * n + 200))
  echo $n.hdf5,group$((n % 2)) >> groups.csv
done
monro-cli batch archive --out results
"""


def run(command: str, folder: Path) -> subprocess.CompletedProcess:
    return subprocess.run(["bash", "-ec", command], cwd=folder, capture_output=True, text=True)


def make_inputs(folder: Path) -> None:
    noise = np.random.default_rng(0).normal
    time_s = np.arange(0, 26 * 3600, 10)
    pd.DataFrame({"time_s": time_s, "icp": noise(12, 1, len(time_s)),
                  "abp": noise(90, 3, len(time_s)),
                  "comment": np.where(time_s % 36000 == 7200, "osmotherapy", "")}).to_csv(
        folder / "means.csv", index=False, float_format="%.2f")
    # An infusion from 600 to 2400 s, by Marmarou's equation.
    icp = [12.0]
    for second in range(3600):
        inflow = 1.5 * (600 <= second < 2400) + (12 - icp[-1]) / 12
        icp.append(icp[-1] + 0.2 * icp[-1] * inflow / 60)
    pd.Series(icp + noise(0, 0.2, len(icp)), name="icp").to_csv(folder / "test.csv",
                                                                index_label="time_s")
    ms = np.arange(0, 800, 2.5)
    pulse = sum(height * np.exp(-((ms - at) / width) ** 2)
                for height, at, width in ((4, 160, 55), (3.5, 280, 75), (2, 420, 110)))
    np.savetxt(folder / "pulses.csv", [pulse], "%.3f", ",")
    shutil.copy(ROOT / "resources/evd/step-6.json", folder / "my-drain.json")
    made = run(INPUTS, folder)
    assert made.returncode == 0, made.stderr


def main() -> int:
    passed = failed = 0
    with tempfile.TemporaryDirectory() as name:
        os.environ.update(XDG_CONFIG_HOME=name, XDG_DATA_HOME=name,
                          PATH=f"{Path(sys.argv[1]).resolve().parent}:{os.environ['PATH']}")
        inputs = Path(name) / "inputs"
        inputs.mkdir()
        make_inputs(inputs)
        for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))):
            folder = shutil.copytree(inputs, Path(name) / page.name)
            for command in COMMAND.findall(page.read_text(encoding="utf-8")):
                reason = next((why for words, why in SKIPPED.items() if words in command), "")
                if reason:
                    print(f"skipped ({reason}): {page.name}: {command}")
                elif (done := run(command, folder)).returncode != 0:
                    failed += 1
                    print(f"FAILED: {page.name}: {command}\n{done.stderr}")
                else:
                    passed += 1
            shutil.rmtree(folder)
    print(f"{passed} commands passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())
