"""Runs one module of tests for CTest, with the status that it takes as "skipped" if none of them ran."""

import sys
import unittest

SKIPPED = 77

if __name__ == "__main__":
    sys.path.insert(0, "")
    result = unittest.main(module=None, verbosity=2, exit=False).result
    if not result.wasSuccessful() or not (result.testsRun or result.skipped):
        sys.exit(1)
    sys.exit(SKIPPED if len(result.skipped) >= result.testsRun else 0)
