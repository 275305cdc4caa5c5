"""Measure time and peak memory, each measurement in a fresh process, and print Markdown tables."""

import argparse
import contextlib
import sys
import time

from tests.benchmarks import harness
from tests.benchmarks.peers import DISAGREE
from tests.benchmarks.sections import LONG, SECTIONS


def print_table(section, run):
    """Returns whether all went well. A section's docstring is its title and its note."""
    title, _, note = section.__doc__.partition("\n")
    print(f"\n## {title.rstrip('.')}\n\n{' '.join(note.split())}\n")
    agreed = True
    try:
        for number, row in enumerate(section(run)):
            if number == 0:
                print(f"| {' | '.join(row)} |\n{'|---' * len(row)}|")
            print(f"| {' | '.join(row.values())} |", flush=True)
            agreed &= DISAGREE not in row.values()
    except harness.Failed as failure:
        print(failure, file=sys.stderr)
        return False
    return agreed


def main():
    usual = [name for name in SECTIONS if name not in LONG]
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument(
        "sections",
        nargs="*",
        metavar="SECTION",
        help=f"by default {', '.join(usual)}; and only if named, as they are long, {', '.join(LONG)}",
    )
    parser.add_argument("--against", metavar="COMMIT", help="also run this commit, and give the ratios")
    parser.add_argument("--small", action="store_true", help="run only small cases, to try the command")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - SECTIONS.keys():
        parser.error(f"there is no section {min(unknown)!r}; choose from {', '.join(SECTIONS)}")
    with contextlib.ExitStack() as stack:
        try:
            before = stack.enter_context(harness.earlier(arguments.against)) if arguments.against else None
        except harness.Failed as failure:
            parser.error(str(failure))
        run, failed = harness.Run(harness.present(), before, arguments.small), []
        print(harness.hardware(), flush=True)
        for name in arguments.sections or usual:
            start = time.perf_counter()
            failed += [] if print_table(SECTIONS[name], run) else [name]
            print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)
    if failed:
        raise SystemExit(f"A measurement failed, or two answers differ, in: {', '.join(failed)}.")


main()
