"""Draw the map at the top of each lesson: `python -m scripts.course_map`."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "tutorials" / "pictures"

# Each lesson's short name, and what it makes of the course's example.
PAPERS_PATH = [
    ("Problem", "3 circuits"),
    ("Layouts", "20 candidates"),
    ("Overlap", "which pairs fit"),
    ("Graph", "53 edges"),
    ("Clique", "a batch"),
    ("Run, split", "counts"),
    ("Noise", "fidelities"),
    ("ILP", "the best batch"),
]
GOING_FURTHER = [
    "Bounds",
    "Search",
    "The bill",
    "The paper",
    "Real chips",
    "Queue",
    "Algorithm",
    "A real job",
]

WIDTH, HEIGHT, MARGIN, GAP = 800, 104, 8, 14
INK, MUTED, LINE, HERE, DONE = "#1f2430", "#566074", "#b6bdc9", "#1d5fb4", "#e8f0fb"


def text(x, y, words, colour, size, bold=False):
    weight = ' font-weight="bold"' if bold else ""
    return f'<text x="{x:g}" y="{y}" fill="{colour}" font-size="{size}"{weight}>{words}</text>'


def box(x, y, width, height, lesson, here):
    """A lesson's box: dark if the reader is there, and tinted if it comes earlier."""
    fill = HERE if lesson == here else DONE if lesson < here else "#fff"
    stroke = HERE if lesson == here else LINE
    return (
        f'<rect x="{x:g}" y="{y}" width="{width:g}" height="{height}" rx="6" fill="{fill}" '
        f'stroke="{stroke}"/>'
    )


def papers_path(here):
    step = (WIDTH - 2 * MARGIN + GAP) / len(PAPERS_PATH)
    width = step - GAP
    for lesson, (name, result) in enumerate(PAPERS_PATH, start=1):
        x, is_here = MARGIN + (lesson - 1) * step, lesson == here
        yield box(x, 8, width, 48, lesson, here)
        yield text(x + width / 2, 28, f"{lesson}. {name}", "#fff" if is_here else INK, 13, True)
        yield text(x + width / 2, 46, result, "#fff" if is_here else MUTED, 11.5)
        if lesson > 1:
            yield f'<path d="M{x - 10:g} 27l7 5l-7 5z" fill="{MUTED}"/>'


def going_further(here):
    left = MARGIN + 88
    step = (WIDTH - left - MARGIN + 6) / len(GOING_FURTHER)
    yield text(MARGIN + 41, 86, "Going further:", MUTED, 12)
    for position, name in enumerate(GOING_FURTHER):
        x, lesson = left + position * step, len(PAPERS_PATH) + 1 + position
        yield box(x, 68, step - 6, 27, lesson, here)
        colour = "#fff" if lesson == here else INK
        yield text(x + (step - 6) / 2, 86, f"{lesson}. {name}", colour, 12, lesson == here)


def course_map(here):
    """The map, with the reader at one lesson. The tour is lesson 0, and marks none."""
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="Arial, Helvetica, sans-serif" '
        'text-anchor="middle">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" rx="8" fill="#fff"/>',
        *papers_path(here),
        *going_further(here),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for lesson in range(len(PAPERS_PATH) + len(GOING_FURTHER) + 1):
        (FOLDER / f"map_{lesson:02}.svg").write_text(course_map(lesson))
