"""Runs fetch.py against repositories in a temporary folder. Git may use no network."""
import bz2
import hashlib
import io
import os
import re
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import fetch
import h5py
import numpy as np
import pandas as pd
from scipy.io import savemat

os.environ.update(GIT_ALLOW_PROTOCOL="file", GIT_CONFIG_GLOBAL=os.devnull)


def mat(**variables: object) -> bytes:
    out = io.BytesIO()
    savemat(out, variables)
    return out.getvalue()


def examples() -> dict[str, tuple[bytes, str]]:
    """A source for each conversion, and what it must become."""
    workbook, hour = io.BytesIO(), io.BytesIO()
    pd.DataFrame([["s", "mmHg", "mmHg"], [387.5, 72.75, 14], [387.51, 73, 13.25]]).to_excel(
        workbook, index=False)
    with h5py.File(hour, "w") as file:
        file["waves/art"], file["waves/icp"] = np.arange(30000), -np.arange(30000)
    vectors = struct.pack(">iidd", 14, 2, 0.1, 900.0005) + struct.pack(">iiii", 13, 2, 63, 64)
    return {
        "copy": (b"\0\r\n", "\0\r\n"),
        "hour_prx": (hour.getvalue(), "time_s,prx\n300,-1\n"),
        "surge": (mat(abp=[64.8, 63], icp=[19.9, 20]),
                  "time_s,abp_mmHg,icp_mmHg\n0.000,64.8,19.9\n0.008,63,20\n"),
        "surge_prx": (mat(abp=np.arange(45001), icp=np.arange(45001)),
                      "time_s,prx\n300,1\n360,1\n"),
        "composite": (mat(icpcomposite=[18.6]), "time_s,icp_mmHg\n0.000,18.6\n"),
        "means": (mat(time=[50, 53], ICP_mean=[11, 5]), "time_s,icp\n0,11\n3,5\n"),
        "line": (workbook.getvalue(), "time_s,abp,cvp\n0.0,72.75,14.0\n0.01,73.0,13.25\n"),
        "mimic 20": (mat(val=[142]), "abp_mmHg\n87.10\n"),
        "mimic_span 20 1 2": (mat(val=np.arange(126)), "time_s,abp_mmHg\n1.000,86.250\n"),
        "mimic_minute": (bytes([0, 0, 248]), "time_s,abp_mmHg\n0.000,264.000\n"),
        "peaks MPos": (mat(MPos=[112, 39]), "peak_s\n0.304\n0.888\n"),
        "ppg": (struct.pack("<ii", 769, 776), "ppg\n769\n776\n"),
        "r_table 2 t abp": (bz2.compress(b"RDX2\nX\n" + vectors), "t,abp\n0.1,63\n900.0005,64\n")}


class Fetch(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.repository = self.folder / "lab/data"
        fetch.git("init", "-q", self.repository)
        fetch.git("-C", self.repository, "config", "uploadpack.allowFilter", "true")

    def commit(self, files: dict[str, bytes]) -> None:
        for name, content in files.items():
            (self.repository / name).write_bytes(content)
        fetch.git("-C", self.repository, "add", "-A")
        fetch.git("-C", self.repository, "-c", "user.name=test", "-c", "user.email=", "commit",
                  "-m", "Data")

    def run_script(self, entries: dict[str, str]) -> subprocess.CompletedProcess:
        """`entries` maps the first four fields of each line to the file's right content."""
        listed = self.folder / "list.csv"
        listed.write_text("file,repository,path,conversion,sha256\n" + "".join(
            f"{fields},{hashlib.sha256(content.encode()).hexdigest()}\n"
            for fields, content in entries.items()))
        return subprocess.run([sys.executable, "-B", fetch.__file__, self.folder / "out", "--list",
                               listed, "--host", self.folder.as_uri()],
                              stdout=subprocess.PIPE, text=True)

    def fetched(self) -> dict[str, str]:
        return {path.name: path.read_bytes().decode() for path in self.folder.glob("out/*/*")}

    def test_every_conversion(self) -> None:
        cases = examples()
        self.assertEqual({name.split()[0] for name in cases},
                         {entry["conversion"].split()[0] for entry in fetch.read_list(fetch.LIST)
                          if entry["conversion"]})
        self.commit({name: source for name, (source, _) in cases.items()})
        done = self.run_script({f"icp/{name},lab/data,{name},{name}": result
                                for name, (_, result) in cases.items()})
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertEqual(self.fetched(), {name: result for name, (_, result) in cases.items()})

    def test_the_checksum_chooses_among_files_and_old_versions(self) -> None:
        self.commit({"a.raw": b"other", "b.raw": b"right"})
        self.commit({"b.raw": b"newer"})
        entries = {"icp/x,lab/data,*.raw,copy": "right"}
        self.assertIn("1 of 1 files", self.run_script(entries).stdout)
        self.assertNotIn("Fetching", self.run_script(entries).stdout)
        (self.folder / "out/icp/x").write_text("cut")
        self.run_script(entries)
        self.assertEqual(self.fetched(), {"x": "right"})

    def test_what_cannot_be_reproduced_is_named_and_not_kept(self) -> None:
        self.commit({"a": b"right"})
        done = self.run_script({"icp/1,lab/data,a,copy": "other", "icp/2,lab/data,b,copy": "",
                                "icp/3,lab/data,a,surge": "", "icp/4,lab/gone,a,copy": "",
                                "icp/5,lab/data,a,": "", "icp/6,lab/data,a,copy": "right"})
        for reason in ("1: no version of a gives the checksum", "2: lab/data has no b",
                       "3: a cannot be converted", "4: fatal", "5: its conversion is not known"):
            self.assertIn(f"Not reproduced: icp/{reason}", done.stdout)
        self.assertIn("1 of 6 files", done.stdout)
        self.assertEqual((done.returncode, self.fetched()), (1, {"6": "right"}))

    def test_the_list_has_every_recording_that_a_test_names_in_full(self) -> None:
        listed = {entry["file"] for entry in fetch.read_list(fetch.LIST)}
        folders = "|".join({file.split("/")[0] for file in listed})
        named = {name for suffix in ("py", "cpp")
                 for path in fetch.LIST.parents[1].rglob(f"*.{suffix}")
                 for name in re.findall(rf'"((?:{folders})/[\w/-]+\.\w+)"', path.read_text())}
        self.assertIn("icp/tbi-hour.hdf5", named)
        self.assertEqual(named - listed, set())


if __name__ == "__main__":
    unittest.main()
