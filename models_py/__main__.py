"""The process of the `lexis` command."""

import gc
import sys

# dbt makes millions of small objects, which the garbage collector would keep looking over.
ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def run() -> int:
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    from models_py.cli import main

    status = main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(run())
