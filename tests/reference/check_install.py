"""Installs the build into a folder, and builds the example against the installed package alone."""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import ROOT, SKIPPED, Scorecard, cli, cli_table

INSTALLED = ("bin/monro", "bin/monro-cli", "share/applications/monro.desktop",
             "share/icons/hicolor/scalable/apps/monro.svg", "share/mime/packages/monro.xml",
             "share/man/man1/monro.1.gz", "share/man/man1/monro-cli.1.gz",
             "share/doc/monro/copyright")


def run(*command: object) -> str:
    return subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, text=True,
                          check=True).stdout


def main() -> int:
    build = Path(sys.argv[1]).parents[1]
    if "MONRO_SANITIZE:STRING=\n" not in (build / "CMakeCache.txt").read_text():
        print("skipped: an instrumented library does not link into a plain program")
        return SKIPPED
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run("cmake", "--install", build, "--prefix", folder / "usr")
        card.at_most("Files that the installation lacks",
                     sum(not (folder / "usr" / path).exists() for path in INSTALLED), 0)
        run("cmake", "-S", folder / "usr/share/doc/libmonro-dev/example", "-B", folder / "example",
            "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={folder / 'usr'}")
        run("cmake", "--build", folder / "example")
        session = folder / "ten.monro"
        cli("record", "--source", "simulator", "--session", session, "--duration", 600,
            "--speed", "max")
        printed = np.array(run(folder / "example" / "prx", session).split(), dtype=float)
        difference = np.abs(printed - cli_table("analyze", session, "--trends", "-").prx)
        card.at_least("PRx values that the example prints", difference.count(), 30)
        card.at_most("Their largest difference from monro-cli's", difference.max(), 1e-4)

    page = (ROOT / "packaging/linux/monro-cli.1").read_text().replace("\\-", "-")
    listed = cli("--help").split("Subcommands:")[1].split("\n\n")[0].splitlines()
    commands = [line.split()[0] for line in listed if line[2:3].strip()]
    card.at_most(f"Of {len(commands)} commands, those that the manual page lacks",
                 sum(f"\n.B {command}" not in page for command in commands), 0)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
