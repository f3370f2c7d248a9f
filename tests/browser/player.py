"""Someone who plays the packing game, by mouse, finger or keys, from what is on the screen."""

import math

ARROWS = {"ArrowLeft": (-1, 0), "ArrowRight": (1, 0), "ArrowUp": (0, -1), "ArrowDown": (0, 1)}


class Finger:
    """Real touches, with the methods of Playwright's mouse."""

    def __init__(self, page):
        self.link, self.at, self.pressed = page.context.new_cdp_session(page), (0, 0), False

    def _touch(self, kind, *points):
        points = [{"x": x, "y": y} for x, y in points]
        self.link.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def move(self, x, y, steps=1):
        (x0, y0), self.at = self.at, (x, y)
        for k in range(1, steps + 1) if self.pressed else ():
            self._touch("touchMove", (x0 + (x - x0) * k / steps, y0 + (y - y0) * k / steps))

    def down(self):
        self.pressed = True
        self._touch("touchStart", self.at)

    def up(self):
        self.pressed = False
        self._touch("touchEnd")

    def click(self, x, y):
        self.move(x, y)
        self.down()
        self.up()


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class Player:
    def __init__(self, widget, pointer=None):
        self.widget, self.page, self.root = widget, widget.page, widget.root
        self.pointer, self.keys = pointer or self.page.mouse, self.page.keyboard
        widget.plot("chip")

    def ask(self, expression):
        """`play` is the game in progress."""
        return self.root.locator(".qs-game").evaluate(f"({{play, judge}}) => {expression}")

    def card(self, circuit):
        return self.root.locator(f"[data-circuit='{circuit}']")

    def qubit(self, qubit):
        return self.widget.point("chip", "qubits", qubit)

    @property
    def shown(self):
        """The qubits under the selected circuit."""
        return set(self.ask("play.type.layouts[play.shown?.option] ?? []"))

    def _pivot(self, qubits):
        at = self.ask("play.board.at")
        centre = [sum(at[q][k] for q in qubits) / len(qubits) for k in (0, 1)]
        return min(qubits, key=lambda q: math.dist(at[q], centre))

    def turn_until(self, right, turn=None):
        for _ in range(self.ask("play.type.layouts.length")):
            if right():
                return
            turn() if turn else self.keys.press("r")
        assert right()

    def lift(self, circuit, qubit, steps=4):
        """Carry a circuit from the tray to a qubit, and hold it there."""
        target = self.qubit(qubit)
        self.pointer.move(*middle(self.card(circuit)))
        self.pointer.down()
        self.pointer.move(*target, steps=steps)

    def drag(self, circuit, qubits, batch=0):
        """Drag a circuit there, and click it until it has the right shape."""
        if self.ask("play.batch") != batch:
            self.pointer.click(*middle(self.root.locator(f"[data-batch='{batch}']")))
        pivot = self._pivot(qubits)
        self.lift(circuit, pivot)
        self.pointer.up()
        self.turn_until(
            lambda: self.shown == set(qubits), lambda: self.pointer.click(*self.qubit(pivot))
        )

    def type(self, circuit, qubits, batch=0):
        """The same by keys alone. The focus must be in the game."""
        while self.ask("play.circuit") != circuit:
            self.keys.press("n")
        while self.ask("play.batch") != batch:
            self.keys.press("b")
        if not self.shown:
            self.keys.press("Enter")
        at, pivot = self.ask("play.board.at"), self._pivot(qubits)
        for _ in at:
            if (here := self.ask("play.anchor")) in qubits:
                break
            x, y = (at[pivot][k] - at[here][k] for k in (0, 1))
            self.keys.press(max(ARROWS, key=lambda key: ARROWS[key][0] * x + ARROWS[key][1] * y))
        self.turn_until(lambda: self.shown == set(qubits))
        self.keys.press("Enter")
