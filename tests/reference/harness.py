"""What the checks against independent programs share. Each is run with the path of monro-cli."""
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("MONRO_TEST_DATA", ROOT.parent / "shared" / "data"))
PROGRAM = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build" / "bin" / "monro-cli"
SKIPPED = 77

# Keeps a developer's own saved layouts out of the checks.
CONFIGURATION = tempfile.TemporaryDirectory()
os.environ["XDG_CONFIG_HOME"] = CONFIGURATION.name


def recording(relative: str) -> Path:
    """A real recording. The check is skipped where it is absent."""
    path = DATA / relative
    if not path.exists():
        print(f"skipped: needs the recording {relative}")
        sys.exit(SKIPPED)
    return path


def cli(*arguments: object) -> str:
    """Runs monro-cli and returns its standard output."""
    command = [str(word) for word in (PROGRAM, *arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def cli_table(*arguments: object) -> pd.DataFrame:
    return pd.read_csv(io.StringIO(cli(*arguments)))


def rounding(stated: str) -> float:
    """Half a unit of a figure's last digit."""
    return 0.5 * 10.0 ** -len(stated.partition(".")[2])


class Scorecard:
    """Prints each figure beside its target, as rows of a Markdown table.

    `stated` is the figure as the manual prints it. The result must round to it, or be better.
    """

    def __init__(self) -> None:
        self.misses = 0

    def at_most(self, measure: str, value: float, limit: float, stated: str = "") -> None:
        held = not stated or value <= float(stated) + rounding(stated)
        self._row(measure, value, f"at most {limit:g}", value <= limit and held, stated)

    def at_least(self, measure: str, value: float, limit: float, stated: str = "") -> None:
        held = not stated or value >= float(stated) - rounding(stated)
        self._row(measure, value, f"at least {limit:g}", value >= limit and held, stated)

    def about(self, measure: str, value: float, stated: str) -> None:
        """A figure that has no target. The result must round to it."""
        self._row(measure, value, "none", abs(value - float(stated)) <= rounding(stated), stated)

    def known_miss(self, measure: str, value: float, target: float, level: float) -> None:
        """A target that is not met. The figure must get no worse than `level`."""
        held = value <= level if level > target else value >= level
        self._row(measure, value, f"{target:g}, a known miss; held at {level:g}", held)

    def report(self, measure: str, value: float) -> None:
        self._row(measure, value, "", True)

    def exit_status(self) -> int:
        return 1 if self.misses else 0

    def _row(self, measure: str, value: float, target: str, met: bool, stated: str = "") -> None:
        target += f"; the manual states {stated}" if stated else ""
        self.misses += not met
        print(f"| {measure} | {value:.4g} | {target}{'' if met else ' (MISSED)'} |")
