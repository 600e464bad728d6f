"""Runs the command: keywords go in as flags, and what it says comes back in terms of keywords."""

import os
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta
from functools import cache
from pathlib import Path

from ._results import Model

PROGRAM = Path(__file__).with_name("bin") / ("sda.exe" if os.name == "nt" else "sda")

# An interrupted command has this many seconds to save its checkpoint.
GRACE = 20


class Error(RuntimeError):
    """The command refused its input, or failed."""


class SdaWarning(UserWarning):
    """The command gave a result, and a reason to doubt it."""


@cache
def flags_of(command: str) -> dict[str, bool]:
    """Return a command's flags, and whether its help says that each may be repeated."""
    text = subprocess.run([PROGRAM, command, "--help"], capture_output=True, encoding="utf-8", check=True).stdout
    return {name: "repeat" in usage for name, usage in re.findall(r"^ {6}--([a-z0-9-]+)(.*)$", text, re.MULTILINE)}


class Run:
    """One call of a command, with a folder for its files."""

    def __init__(self, command: str, progress: bool) -> None:
        self.command, self.progress = command, progress
        self.temporary = tempfile.TemporaryDirectory(prefix="sda-")
        self.folder = Path(self.temporary.name)

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *_: object) -> None:
        self.temporary.cleanup()

    def call(self, files: list[Path], keywords: Mapping[str, object], own: Mapping[str, object]) -> str:
        """Run the command with the caller's keywords and the package's own flags, and return what it printed."""
        for keyword in keywords.keys() & own.keys():
            raise TypeError(f"{self.command}() returns its results, and sets {keyword!r} itself")
        arguments = [argument for keyword, value in {**keywords, **own}.items() for argument in self.flag(keyword, value)]
        # In a session of its own, it gets one signal from us and none from the terminal. A second would lose its checkpoint.
        with subprocess.Popen(
            [PROGRAM, self.command, *files, *arguments],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            encoding="utf-8", errors="replace", start_new_session=True,
        ) as process:
            try:
                lines = list(self.follow(process.stdout or ()))
                process.wait()
            except BaseException:
                stop(process)
                raise
        log = "".join(lines)
        for line in lines:
            if line.startswith("warning: "):
                warnings.warn(line.removeprefix("warning: ").strip(), SdaWarning, stacklevel=3)
        if process.returncode != 0:
            cause = re.search(r"^sda: (.*)", log, re.MULTILINE | re.DOTALL)
            raise Error(cause[1].strip() if cause else f"sda {self.command} ended with status {process.returncode}\n{log}")
        return log

    def follow(self, output: Iterable[str]) -> Iterator[str]:
        """Show the command's lines as they come, but for those that become warnings and errors."""
        for line in map(self.respell, output):
            if self.progress and not line.startswith(("warning: ", "sda: ")):
                print(line, end="", file=sys.stderr, flush=True)
            yield line

    def respell(self, line: str) -> str:
        """Name keywords in place of flags, and arguments in place of their temporary files."""
        line = re.sub(re.escape(f"{self.folder}{os.sep}") + r"([\w-]+)(\.\w+)?", r"\1", line)
        known = flags_of(self.command)
        return re.sub(r"(?<![\w-])--([a-z0-9-]+)", lambda m: f"`{m[1].replace('-', '_')}`" if m[1] in known else m[0], line)

    def flag(self, keyword: str, value: object) -> list[str]:
        """Return a keyword's arguments. A trailing underscore is dropped, as in `from_`."""
        name = keyword.rstrip("_").replace("_", "-")
        if value is None:
            return []
        if name not in flags_of(self.command):
            raise TypeError(f"{self.command}() got an unexpected keyword argument {keyword!r}")
        if isinstance(value, Model):
            value = value.save(self.folder / f"{name}.safetensors")
        items = spell(value)
        if items and not flags_of(self.command)[name]:
            items = [",".join(items)]
        return [f"--{name}={item}" for item in items]


def spell(value: object) -> list[str]:
    """Return a value as the command reads it: one item, or one for each of a list's or a dict's."""
    if isinstance(value, Mapping):
        return [f"{key}={','.join(spell(item))}" for key, item in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [text for item in value for text in spell(item)]
    if isinstance(value, timedelta):
        return [f"{value.total_seconds():.15g}s"]
    return [str(value)]


def stop(process: "subprocess.Popen[str]") -> None:
    process.terminate()
    try:
        process.communicate(timeout=GRACE)
    finally:
        process.kill()
