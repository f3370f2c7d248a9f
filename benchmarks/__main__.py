"""`python -m benchmarks [TABLE...]` prints the figures of docs/benchmarks.md, and targets."""

import importlib
import pkgutil
import sys
import warnings
from pathlib import Path

# Each module of this folder lists its own tables, by name, in its TABLES.
TABLES = {
    name: table
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name != "__main__"
    for name, table in vars(importlib.import_module(f"benchmarks.{module.name}"))
    .get("TABLES", {})
    .items()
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
