"""Times tariffc and its peers on made-up data, checks their figures, and prints the results as Markdown.

Exits with 1 if one of tariffc's figures is wrong. A missed target of time or memory is only reported.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import report
from catalogue import BY_DEFAULT, JOBS
from job import Skipped
from race import race
from setting import PEERS, ROOT, Setting


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(JOBS)}; by default, all but tenfold")
    add("--runs", type=int, default=5, metavar="N", help="of each contender (5); 0 only makes the data")
    add("--scale", type=float, default=1, metavar="X", help="of the data (1)")
    add("--peers", default=",".join(PEERS), metavar="A,B", help="any of %(default)s; or none")
    add("--data", type=Path, default=ROOT / "build/bench", metavar="DIR", help="delete it to make it anew")
    add("--program", type=Path, default=ROOT / "build/tariffc", metavar="PATH")
    add("--package", type=Path, default=ROOT / "build/python", metavar="DIR", help="holds the Python package")
    options = parser.parse_args()
    options.peers = [peer for peer in options.peers.lower().split(",") if peer not in ("", "none")]
    for kind, given, known in (("job", options.jobs, JOBS), ("peer", options.peers, PEERS)):
        if unknown := [name for name in given if name not in known]:
            parser.error(f"there is no {kind} {unknown[0]}; choose from {', '.join(known)}")
    if options.runs < 0 or not options.scale > 0:
        parser.error("--runs cannot be negative, and --scale must be positive")
    if options.runs and not options.program.is_file():
        parser.error(f"there is no program at {options.program}")
    return options


def main() -> int:
    options = parse_options()
    data = options.data.resolve()
    data.mkdir(parents=True, exist_ok=True)
    program, package = options.program.resolve(), options.package.resolve()
    targets: list[tuple[str, report.Target]] = []
    inexact = []
    if options.runs:
        print(report.method(options.runs, options.scale, options.peers))
    for name in options.jobs or BY_DEFAULT:
        with tempfile.TemporaryDirectory(prefix="output-", dir=data) as scratch:
            setting = Setting(program, data, Path(scratch), options.scale, options.peers, package)
            job = JOBS[name](setting)
            if isinstance(job, Skipped):
                print(f"\n`{name}` is skipped: {job.why}.", flush=True)
                continue
            if not options.runs:
                continue
            results = race(job.contenders, options.runs)
            print(f"\n## {job.title}\n\n{report.results(results)}", flush=True)
            judged = job.judge(*results)
            targets += [(name, target) for target in judged]
            if any(each.failed for each in results) or any(each.binding and not each.met for each in judged):
                inexact.append(name)
    if targets:
        print(f"\n## Targets\n\n{report.targets(targets)}")
    if inexact:
        print(f"tariffc's figures are not exact in: {', '.join(inexact)}", file=sys.stderr)
    return 1 if inexact else 0


if __name__ == "__main__":
    sys.exit(main())
