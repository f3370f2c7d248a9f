"""Make the course's pictures from the real widgets: `python -m scripts.pictures`.

Each lesson runs in JupyterLab. A cell with "picture" in its metadata has its output saved under
that name. The game is played for the moving one.
"""

import io
import tempfile

from PIL import Image

from tests.browser.lab import Widget, chromium, jupyterlab
from tests.browser.player import Player, middle
from tests.notebooks import COURSE, NOTEBOOKS, read

WIDTH, FOLDER = 820, COURSE / "pictures"
PAR = "[(p.index, p.qubits) for p in w.par.placements]"


def shrunk(png):
    image = Image.open(io.BytesIO(png)).convert("RGB")
    return image.resize((WIDTH, image.height * WIDTH // image.width), Image.Resampling.LANCZOS)


def reduced(image):
    return image.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


def stills(lab):
    for name in NOTEBOOKS:
        cells = read(name).cells
        pictured = [position for position, cell in enumerate(cells) if "picture" in cell.metadata]
        if not pictured:
            continue
        lab.open(name, height=1400, width=1080, reduced_motion="reduce")
        for position, cell in enumerate(cells[: pictured[-1] + 1]):
            if cell.cell_type == "code":
                lab.run_cell(position)
            if picture := cell.metadata.get("picture"):
                widget = Widget(lab.page.locator(".jp-Cell").nth(position).locator(".qs"))
                widget.settle()
                if widget.root.locator("button[name=next_decision]").is_visible():
                    widget.step("next_decision")
                    widget.step("next_decision")
                elif widget.root.locator("button[name=last]").is_visible():
                    widget.step("last")
                widget.settle()
                image = reduced(shrunk(widget.root.screenshot()))
                image.save(FOLDER / f"{picture}.png", optimize=True)


def game(lab):
    cell = "import qschedwidgets as qs\nw = qs.PackingGame(level=3, only=['game'])\nw"
    lab.notebook(cell, height=1400, width=1080, reduced_motion="reduce")
    widget, mouse, frames = lab.widget(), lab.page.mouse, []
    player = Player(widget)
    widget.settle()
    box = widget.root.bounding_box()
    commentary = widget.root.locator(".qs-commentary").bounding_box()
    bottom = commentary["y"] + commentary["height"] + 6
    lab.page.evaluate(
        """() => {
            const dot = document.body.appendChild(document.createElement("div"));
            dot.style.cssText = `position:fixed;z-index:9999;pointer-events:none;width:16px;
                height:16px;margin:-10px;border:2px solid #fff;border-radius:50%;background:#000c`;
            const follow = e => Object.assign(dot.style, {left: `${e.x}px`, top: `${e.y}px`});
            addEventListener("pointermove", follow, true);
        }"""
    )

    def frame(milliseconds):
        png = lab.page.screenshot(clip={**box, "height": bottom - box["y"]})
        frames.append((reduced(shrunk(png)), milliseconds))

    def drag_about(circuit, *qubits):
        mouse.move(*middle(player.card(circuit)))
        frame(500)
        mouse.down()
        for qubit in qubits:
            mouse.move(*player.qubit(qubit), steps=3)
            frame(650)
        mouse.up()

    (small, there), (large, here) = lab.python(PAR)
    drag_about(large, 4, 10, 15, 21)
    player.drag(large, here)
    frame(900)
    drag_about(small, 12, 7, 5, 11)
    player.drag(small, there)
    frame(2600)
    images, durations = zip(*frames, strict=True)
    options = {"append_images": images[1:], "duration": durations, "loop": 0}
    images[0].save(FOLDER / "game.gif", save_all=True, **options)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
        jupyterlab(browser, home) as lab,
    ):
        game(lab)
        stills(lab)
