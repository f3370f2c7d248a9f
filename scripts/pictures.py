"""Make the course's pictures from the real widgets: `python -m scripts.pictures`.

Each lesson runs in JupyterLab. A cell with "picture" in its metadata has its output saved under
that name.
"""

import io
import tempfile

from PIL import Image

from tests.browser.lab import chromium, jupyterlab
from tests.notebooks import COURSE, LESSONS, read

WIDTH = 820


def shrunk(locator):
    image = Image.open(io.BytesIO(locator.screenshot())).convert("RGB")
    return image.resize((WIDTH, image.height * WIDTH // image.width), Image.Resampling.LANCZOS)


def reduced(image):
    return image.quantize(96, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)


def main():
    folder = COURSE / "pictures"
    with (
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
        jupyterlab(browser, home) as lab,
    ):
        for name in LESSONS:
            lab.open(name, height=1200)
            lab.command("notebook:run-all-cells")
            for position, cell in enumerate(read(name).cells):
                if picture := cell.metadata.get("picture"):
                    output = (
                        lab.page.locator(".jp-Cell")
                        .nth(position)
                        .locator(".qs, .js-plotly-plot")
                        .first
                    )
                    output.scroll_into_view_if_needed()
                    output.locator(".point, .qs-table").first.wait_for(state="attached")
                    lab.page.wait_for_timeout(1500)
                    reduced(shrunk(output)).save(folder / f"{picture}.png", optimize=True)

        lab.notebook(
            "import qschedwidgets as qs\nqs.CliqueExplorer(qs.GraphExplorer().circuits)",
            height=1200,
        )
        widget, frames = lab.widget(), []
        for _ in range(9):
            widget.settle()
            frames.append(reduced(shrunk(widget.root)))
            widget.step("forward" if len(frames) < 6 else "next_decision")
        frames[0].save(
            folder / "stepper.gif", save_all=True, append_images=frames[1:], duration=1400, loop=0
        )


if __name__ == "__main__":
    main()
