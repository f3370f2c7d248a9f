"""`python -m benchmarks [TABLE...]` prints the tables of docs/benchmarks.md."""

import sys
import warnings

from . import interface, packing, primitives, scale

TABLES = {
    "batches": packing.fewest_batches,
    "executions": packing.executions,
    "peers": packing.peers,
    "general": packing.general,
    "swaps": packing.swaps,
    "hardware": packing.hardware,
    "paper": packing.paper,
    "one-batch": packing.one_batch,
    "scale": scale.hard_shapes,
    "simulation": scale.simulation,
    "loops": primitives.second_call,
    "widgets": interface.widgets,
    "tutorials": interface.tutorials,
    "site": interface.site,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if unknown := set(sys.argv[1:]) - set(TABLES):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(TABLES)}.")
    for name in sys.argv[1:] or TABLES:
        print(f"\n## {name}\n")
        for number, row in enumerate(TABLES[name]()):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")
