"""The `tariffc` command."""

import os
import signal
import sys

from . import _engine


def main() -> int:
    # Python takes these over at start-up. The command must end on them as the native program does.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _engine.run_process([os.fsencode(word) for word in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
