"""A slow link between the browser and our own JupyterLab. Chromium's throttle spares WebSockets."""

import queue
import socket
import threading
import time
from contextlib import contextmanager, suppress


class Link:
    def __init__(self, port):
        self.port, self.bits, self.round_trip = port, float("inf"), 0.0
        self._free_at, self._lock = {True: 0.0, False: 0.0}, threading.Lock()

    def slow(self, bits, round_trip):
        self.bits, self.round_trip = bits, round_trip

    def serve(self, door):
        with suppress(OSError):
            while True:
                near, far = door.accept()[0], socket.create_connection(("127.0.0.1", self.port))
                for ends in ((near, far, False), (far, near, True)):
                    ends[1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink, down):
        due = queue.SimpleQueue()

        def deliver():
            with suppress(OSError), sink:
                for when, data in iter(due.get, None):
                    time.sleep(max(0, when - time.monotonic()))
                    sink.sendall(data)

        threading.Thread(target=deliver, daemon=True).start()
        with suppress(OSError):
            while data := source.recv(16_384):
                with self._lock:  # all connections share the link
                    sent = max(self._free_at[down], time.monotonic()) + 8 * len(data) / self.bits
                    self._free_at[down] = sent
                due.put((sent + self.round_trip / 2, data))
        due.put(None)


@contextmanager
def slow_link(lab):
    """While it lasts, `lab` opens its pages through a link that can be slowed."""
    link = Link(lab.port)
    with socket.create_server(("127.0.0.1", 0)) as door:
        threading.Thread(target=link.serve, args=(door,), daemon=True).start()
        lab.port = door.getsockname()[1]
        try:
            yield link
        finally:
            lab.port = link.port
