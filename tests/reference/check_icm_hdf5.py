"""A file that h5py writes as ICM+ does (chunks, scale-offset filter, a gap) must read back."""
import json
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from harness import Scorecard, cli, cli_table

INDEX = np.dtype([("startidx", "i8"), ("starttime", "u8"), ("length", "i8"), ("frequency", "f8")])
START_US = 1_600_000_000_000_000


def main() -> int:
    icp = np.round(12 + 2 * np.sin(np.arange(12_000) * 0.075), 2).astype("f4")
    icp[500:600] = -99999
    card = Scorecard()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "icm.hdf5"
        with h5py.File(path, "w") as file:
            wave = file.create_dataset("waves/icp", data=icp, chunks=(1000,), scaleoffset=2,
                                       fillvalue=-99999)
            wave.attrs["index"] = np.array([(0, START_US, 6000, 100),
                                            (6000, START_US + 90_000_000, 6000, 100)], INDEX)
        channel = json.loads(cli("info", path, "--json"))["channels"][0]
        trends = cli_table("analyze", path, "--trends", "-")
    valid = icp[icp > -99999]
    card.at_most("Filtered HDF5: samples lost or invented", abs(channel["samples"] - len(valid)), 0)
    card.at_most("Filtered HDF5: error of the mean", abs(channel["mean"] - valid.mean()), 1e-3)
    card.at_most("Filtered HDF5: rows that misplace the gap",
                 (trends.icp.isna() != trends.time_s.between(70, 90)).sum(), 0)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
