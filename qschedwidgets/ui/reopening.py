"""The note that stands in a widget's place when its notebook is opened again.

A widget is not saved with its notebook, but a plain output is. So a note is displayed before each
widget, and `static/loader.js` hides it for as long as that widget is on screen.
"""

from __future__ import annotations

from markupsafe import Markup

RUN_ALL = "To bring this widget back, choose Run All Cells in the Run menu."

# Jupyter drops the style sheet of a notebook that is not trusted, and the note then shows plainly.
# The first rule gives a live widget time to arrive. The second hides the bare "model not found".
_NOTE = Markup("""<style>
.jp-OutputArea-child:has(.qs-reopened), .qs-reopened {{ animation: qs-wait 2s steps(1, end) }}
@keyframes qs-wait {{ from {{ height: 0; margin: 0; padding: 0; opacity: 0; position: absolute }} }}
.jp-OutputArea-child:has(.qs-reopened) + .jp-OutputArea-child
  > .jupyter-widgets.jp-OutputArea-output:not(:has(*)) {{ display: none }}
</style><div class="qs-reopened qs-for-{}"
style="padding: 8px 12px; border: 1px solid #888888; border-radius: 8px">{}</div>""")


def note_html(wire_id: str, text: str) -> str:
    """The note for the view whose wire has this id."""
    return str(_NOTE.format(wire_id, text))
