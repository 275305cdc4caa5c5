"""The `horseshoe` command, and `python -m horseshoe`."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from horseshoe._clash import avoid_clashes


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        avoid_clashes()
    except ImportError as clash:
        print(f"horseshoe: {clash}", file=sys.stderr)
        return 2
    from explorer import cli

    return cli.main(arguments)


if __name__ == "__main__":
    sys.exit(main())
