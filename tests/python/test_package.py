import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import monro
import pandas as pd
import pytest
from matplotlib.image import imread
from support import ROOT, cli_table

BUILD = Path(monro.__file__).parents[2]
UNWANTED = re.compile("qt6|qwt|comedi|libiio|-liio|pcap", re.IGNORECASE)


def run(*words: object, folder: Path = ROOT) -> str:
    return subprocess.run([str(word) for word in words], cwd=folder, stdout=subprocess.PIPE,
                          text=True, check=True).stdout


def library_commands(build: Path) -> set[str]:
    entries = json.loads((build / "compile_commands.json").read_text())
    return {entry["command"].replace(str(build), "") for entry in entries
            if re.search(" -o (core|dsp)/", entry["command"])}


def test_the_libraries_and_the_module_need_no_qt_or_daq_library(tmp_path: Path) -> None:
    """Without them, core and dsp get the very commands that have just compiled them."""
    built = (BUILD / "CMakeCache.txt").read_text()
    # As the build spells it, which may be through a symbolic link.
    [source] = re.findall("^CMAKE_HOME_DIRECTORY:INTERNAL=(.*)", built, re.M)
    kept = re.findall(r"^(?:CMAKE_BUILD_TYPE|CMAKE_CXX_COMPILER|CMAKE_CXX_FLAGS|MONRO_UNITY|"
                      r"MONRO_WARNINGS_AS_ERRORS):.*", built, re.M)
    run("cmake", "-S", source, "-B", tmp_path, "-G", "Ninja", *(f"-D{entry}" for entry in kept),
        "-DMONRO_PROGRAMS=OFF", "-DMONRO_PYTHON_MODULE=ON", "-DCMAKE_DISABLE_FIND_PACKAGE_Qt6=ON")
    cache = (tmp_path / "CMakeCache.txt").read_text().replace("CMAKE_DISABLE_FIND_PACKAGE_Qt6", "")
    assert not UNWANTED.search(cache + (tmp_path / "build.ninja").read_text())
    assert library_commands(tmp_path) == library_commands(BUILD) != set()
    assert "NEEDED" in (needs := run("readelf", "-d", monro._core.__file__))
    assert not UNWANTED.search(needs)


@pytest.mark.parametrize("cached, option, sections, turned_on", [
    ("", "MONRO_PROGRAMS", "", {"MONRO_PROGRAMS"}),
    ("", "BUILD_TESTING", "", {"MONRO_PROGRAMS", "BUILD_TESTING"}),
    ("BUILD_TESTING", "MONRO_PROGRAMS", "python test", {"MONRO_PROGRAMS", "BUILD_TESTING"}),
    ("MONRO_PYTHON_MODULE", "MONRO_PYTHON_MODULE", "python",
     {"MONRO_PROGRAMS", "MONRO_PYTHON_MODULE"}),
    ("MONRO_PYTHON_MODULE", "BUILD_TESTING", "python",
     {"MONRO_PROGRAMS", "MONRO_PYTHON_MODULE", "BUILD_TESTING"}),
])
def test_the_scripts_take_over_an_earlier_build(tmp_path: Path, cached: str, option: str,
                                                sections: str, turned_on: set[str]) -> None:
    """On an empty project with Monro's options, where installing only prints its sections."""
    options = re.findall(r"^\w*option\(.*", (ROOT / "CMakeLists.txt").read_text(), re.M)
    (tmp_path / "CMakeLists.txt").write_text("\n".join([
        "cmake_minimum_required(VERSION 3.25)", "project(Empty NONE)",
        "include(CMakeDependentOption)", *options]))
    shutil.copy(ROOT / "CMakePresets.json", tmp_path)
    (tmp_path / "packaging/lib").mkdir(parents=True)
    (tmp_path / "packaging/lib/packages.sh").write_text('install_packages() { echo "$@"; }')
    (tmp_path / "packaging/qwt.sh").symlink_to("/bin/true")
    if cached:
        run("cmake", "--preset", "release", f"-D{cached}=ON",
            f"-DMONRO_PROGRAMS={'ON' if cached == 'BUILD_TESTING' else 'OFF'}", folder=tmp_path)
    installed = run("bash", "-euc", 'root=$1; source "$2"; build_monro "$3" all', "bash", tmp_path,
                    ROOT / "packaging/lib/build.sh", option, folder=tmp_path)
    assert installed.strip() == sections
    cache = (tmp_path / "build/CMakeCache.txt").read_text()
    assert set(re.findall(r"^((?:MONRO|BUILD)_\w+):BOOL=ON", cache, re.M)) == turned_on


def test_it_works_once_installed(tmp_path: Path, care: Path) -> None:
    run("cmake", "--install", BUILD, "--component", "python", "--prefix", tmp_path)
    packages = tmp_path / "lib/python3/dist-packages"
    script = f"import monro; print(monro.__file__, len(monro.analyze({str(care)!r}).trends))"
    printed = run(sys.executable, "-E", "-c", script, folder=packages)
    assert printed.split() == [str(packages / "monro/__init__.py"), "120"]
    assert (packages / "monro/py.typed").exists() and (packages / "monro/_core.pyi").exists()


def test_the_worked_example(tmp_path: Path) -> None:
    """The guide's first study, word for word."""
    shutil.copy(ROOT / "app/python/example/compare_groups.py", tmp_path)
    study = (ROOT / "docs/guide-research.md").read_text().split("\n## ")[1]
    commands = [line for line in study.splitlines() if line.startswith("    ")]
    printed = run("bash", "-ec", "\n".join(commands), folder=tmp_path)
    patients = pd.read_csv(tmp_path / "patients.csv").set_index(["group", "patient"])["mean"]
    assert len(patients) == 12 and patients["impaired"].min() > patients["default"].max()
    # Of the 924 ways to part twelve into two sixes, two leave no overlap.
    assert f"p = {2 / 924:.2g}" in printed
    trends = cli_table("analyze", tmp_path / "study/default/1.hdf5", "--trends", "-")
    index = trends.amp.rolling(18, min_periods=9).corr(trends.cpp)
    assert patients["default", "1.hdf5"] == pytest.approx(index.mean(), abs=1e-4)
    batch = pd.read_csv(tmp_path / "results/summary.csv")
    assert batch.ampx.to_numpy() == pytest.approx(patients.to_numpy(), abs=1e-4)
    assert imread(tmp_path / "groups.png").std() > 0.05


@pytest.mark.parametrize("name", [name for name in dir(monro) if not name.startswith("_")])
def test_every_public_name_is_documented(name: str) -> None:
    assert inspect.getdoc(getattr(monro, name))
    assert name in (ROOT / "docs/python.md").read_text()
