"""Makes `sda` and `python -m sda` run the command that the package holds."""

import os
import subprocess
import sys

from ._command import PROGRAM


def main() -> None:
    arguments = [str(PROGRAM), *sys.argv[1:]]
    if os.name == "posix":
        os.execv(PROGRAM, arguments)
    sys.exit(subprocess.call(arguments))


if __name__ == "__main__":
    main()
