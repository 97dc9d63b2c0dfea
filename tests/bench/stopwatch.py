"""Runs a command and writes its status, seconds and peak KiB to a file: stopwatch.py FILE COMMAND...

It is a process of its own because Linux starts a child's peak memory at its parent's, and the harness is
large. What is left of that is a floor of about 8 MiB.
"""

import os
import sys
import time

if __name__ == "__main__":
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
    seconds = time.perf_counter() - started
    with open(sys.argv[1], "w") as report:
        print(os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss, file=report)
