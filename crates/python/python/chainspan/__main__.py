"""The `chainspan` command, also as `python -m chainspan`."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command, and returns its exit status."""
    # Python's handler would only note a Ctrl-C for later. The command expects the system's.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["chainspan", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
