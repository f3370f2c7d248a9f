"""Our estimates against other people's runs on real hardware."""

from tests.hardware import summary
from tests.workloads import SHARED


def hardware():
    yield "Circuit", "Runs", "Estimated", "Measured"
    if SHARED.is_dir():
        rows, means, ranks = summary()
        for name, (runs, estimated, measured) in sorted(rows.items(), key=lambda row: -row[1][1]):
            yield name, runs, f"{estimated:.3f}", f"{measured:.3f}"
        yield "All", sum(row[0] for row in rows.values()), *(f"{each:.3f}" for each in means)
        yield "Rank correlation: over all runs; within a circuit", "", *(f"{r:.2f}" for r in ranks)


TABLES = {"hardware": hardware}
