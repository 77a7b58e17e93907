"""The command csia, which lies in the package."""

import os
import signal
import sys


def main() -> None:
    """Replaces this process with the command."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and that is inherited.
    os.execv(os.path.join(os.path.dirname(__file__), "csia"), ["csia", *sys.argv[1:]])


if __name__ == "__main__":
    main()
