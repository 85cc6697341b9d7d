#!/usr/bin/python3 -B
"""Fetches and converts the public recordings that the tests read.

It keeps only files with the listed checksum, and names the others. The exit status is 1 if a file
that has a conversion could not be reproduced. The recordings stay under their owners' terms.
"""
import argparse
import csv
import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import conversions

LIST = Path(__file__).with_name("recordings.csv")
Entry = dict[str, str]


def read_list(path: Path) -> list[Entry]:
    return list(csv.DictReader(line for line in path.read_text().splitlines()
                               if not line.startswith("#")))


def matches(content: bytes, entry: Entry) -> bool:
    return hashlib.sha256(content).hexdigest() == entry["sha256"]


def git(*arguments: object) -> bytes:
    return subprocess.run(["git", *map(str, arguments)], capture_output=True, check=True,
                          env=os.environ | {"GIT_TERMINAL_PROMPT": "0"}).stdout


def versions(clone: Path, pattern: str) -> list[str]:
    """Every blob that has had such a path, newest first."""
    log = git("-C", clone, "log", "--all", "--full-history", "-m", "--format=", "--raw",
              "--no-abbrev", "--no-renames", "--diff-filter=AM", "--", pattern)
    return list(dict.fromkeys(line.split()[3].decode() for line in log.splitlines() if line))


def reproduce(entry: Entry, clone: Path, target: Path) -> str:
    """Writes the file, or returns why it could not."""
    name, *arguments = entry["conversion"].split()
    problem = f"{entry['repository']} has no {entry['path']}"
    for blob in versions(clone, entry["path"]):
        source = git("-C", clone, "cat-file", "blob", blob)
        try:
            content = getattr(conversions, name)(source, *arguments)
        except Exception as error:  # Each reader has its own errors, and another version may do.
            problem = f"{entry['path']} cannot be converted: {error!r}"
            continue
        if matches(content, entry):
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
            return ""
        problem = f"no version of {entry['path']} gives the checksum"
    return problem


def fetch(entries: list[Entry], folder: Path, host: str, clones: Path) -> dict[str, str]:
    """The files that could not be reproduced, each with the reason."""
    problems = {}
    for entry in entries:
        clone = clones / entry["repository"]
        try:
            if not clone.exists():
                print(f"Fetching {entry['repository']}", flush=True)
                git("clone", "-q", "--bare", "--filter=blob:none",
                    f"{host}/{entry['repository']}", clone)
            problem = reproduce(entry, clone, folder / entry["file"])
        except subprocess.CalledProcessError as error:
            problem = " ".join(error.stderr.decode(errors="replace").split()) or str(error)
        if problem:
            problems[entry["file"]] = problem
    return problems


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder to name in MONRO_TEST_DATA")
    parser.add_argument("--host", default="https://github.com", help="or a mirror of it")
    parser.add_argument("--list", type=Path, default=LIST, help="in place of recordings.csv")
    options = parser.parse_args()
    entries = read_list(options.list)
    missing = [entry for entry in entries if not (options.folder / entry["file"]).is_file()
               or not matches((options.folder / entry["file"]).read_bytes(), entry)]
    with tempfile.TemporaryDirectory() as clones:
        problems = fetch([entry for entry in missing if entry["conversion"]], options.folder,
                         options.host, Path(clones))
    unknown = {entry["file"]: "its conversion is not known"
               for entry in missing if not entry["conversion"]}
    for file, problem in (unknown | problems).items():
        print(f"Not reproduced: {file}: {problem}")
    print(f"{len(entries) - len(unknown) - len(problems)} of {len(entries)} files in "
          f"{options.folder} have their checksums.")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
