"""One installation of mibelcast, run as a user would, and the first release as such a one."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

RELEASE = "724a2ba"


@dataclass(frozen=True)
class Installation:
    """Its environment's programs, and the folder of its homes."""

    programs: Path
    folder: Path

    def run(self, home: str, command: str, *arguments: object) -> float:
        """The wall time in seconds. `command` is split at its spaces."""
        environment = os.environ | {"MIBELCAST_HOME": str(self.folder / home)}
        for variable in ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE"):
            environment.pop(variable, None)
        line = [str(self.programs / "mibelcast"), *command.split(), *map(str, arguments)]
        started = time.perf_counter()
        done = subprocess.run(
            line, cwd=self.folder, env=environment, capture_output=True, text=True, check=False
        )
        if done.returncode:
            raise SystemExit(f"{' '.join(line)} failed:\n{done.stderr}")
        return time.perf_counter() - started

    def copy(self, home: str, name: str, settle: str) -> str:
        """`settle` is a command with nothing to make, which renews the views of the moved home."""
        shutil.rmtree(self.folder / name, ignore_errors=True)
        shutil.copytree(self.folder / home, self.folder / name)
        self.run(name, settle)
        os.sync()
        return name

    def megabytes(self, home: str) -> float:
        """In whole blocks, as `du` counts, and with SQLite's write-ahead logs written back."""
        for log in list((self.folder / home).rglob("*.db-wal")):
            with closing(sqlite3.connect(log.with_suffix(".db"))) as database:
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return sum(512 * path.stat().st_blocks for path in (self.folder / home).rglob("*")) / 1e6


def todays_code(work: Path) -> Installation:
    (homes := work / "today").mkdir()
    return Installation(Path(sys.executable).parent, homes)


def first_release(work: Path) -> Installation:
    """From this checkout's history, in an environment of its own with its own locked libraries."""
    code, environment, homes = (work / f"{RELEASE}{end}" for end in ("-code", "-venv", ""))
    archive, uv = work / f"{RELEASE}.zip", [sys.executable, "-m", "uv", "--quiet"]
    subprocess.run(["git", "archive", RELEASE, "--output", archive], check=True)
    shutil.unpack_archive(archive, code)
    subprocess.run([*uv, "venv", "--python", sys.executable, environment], check=True)
    locked = ["--no-deps", "--compile-bytecode", "--requirement", code / "requirements.lock", code]
    subprocess.run([*uv, "pip", "install", "--python", environment, *locked], check=True)
    homes.mkdir()
    return Installation(environment / "bin", homes)
