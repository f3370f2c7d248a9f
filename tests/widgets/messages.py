"""Working a widget as the browser does, and reading its page."""

import html
import re
import threading

from qschedwidgets.ui.nodes import descendants


def send(widget, wait=True, buffers=(), **message):
    widget._receive({**message, "scope": widget._scope, "view": "test"}, list(buffers))
    while wait and widget._status.get("stage"):
        threading.Event().wait(0.005)
    with widget._model.lock:  # A worker's redraw may still be under way.
        return widget._status.get("error", "")


def upload(widget, name, files):
    return send(widget, buffers=files.values(), do=name, files=list(files))


def part(widget, name):
    return next(node for node in descendants(widget._tree) if node["name"] == name)


def words(widget):
    """All the text on the page."""
    pieces = (node.get("html") or node.get("text", "") for node in descendants(widget._tree))
    return html.unescape(re.sub("<[^>]*>", "", " ".join(pieces)))


def traces(widget, figure, name):
    return [trace for trace in part(widget, figure)["spec"]["data"] if trace["name"] == name]
