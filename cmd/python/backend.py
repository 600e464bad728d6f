"""The build backend that pip calls. It has cmd/tools/dist build the command, and the wheel around it."""

import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class UnsupportedOperation(Exception):
    """What a backend raises for a kind of distribution that it does not build."""


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    if shutil.which("go") is None:
        raise SystemExit("Building sda needs Go on the PATH. A wheel from `make dist` does not.")
    if not (ROOT / "go.mod").exists():
        raise SystemExit("Building sda needs its whole repository around cmd/python.")
    version = ""
    if shutil.which("git"):
        version = subprocess.run(["git", "describe", "--tags", "--always"], cwd=ROOT, capture_output=True, text=True).stdout.strip()
    tag, folder = re.sub(r"[-.]", "_", sysconfig.get_platform()), str(Path(wheel_directory).resolve())
    command = ["go", "run", "./cmd/tools/dist", "-local", tag, "-version", version or "unversioned", "-out", folder]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("The source of sda is its repository.")
