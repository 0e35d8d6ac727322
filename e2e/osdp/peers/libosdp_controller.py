"""libosdp's controller, which pulses a reader's first output for every card. The benchmark runs it beside Redbee.

usage: libosdp_controller.py TERMINAL READERS KEY
"""

import os
import select
import sys

from osdp import Channel, ControlPanel, LogLevel, OutputControlCode, PDInfo, commands, events


class Terminal(Channel):
    def __init__(self, path: str) -> None:
        self.fd = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)

    def read(self, max_bytes: int) -> bytes:
        try:
            return os.read(self.fd, max_bytes)
        except BlockingIOError:
            return b""

    def write(self, buf: bytes) -> int:
        return os.write(self.fd, buf)

    def flush(self) -> None:
        self.read(4096)


def main() -> None:
    terminal, key = Terminal(sys.argv[1]), bytes.fromhex(sys.argv[3])
    swiped: list[int] = []

    def on_event(address: int, event: events.Event) -> int:
        if isinstance(event, events.CardRead):
            swiped.append(address)
        return 0

    readers = [PDInfo(address, terminal, scbk=key) for address in range(1, int(sys.argv[2]) + 1)]
    panel = ControlPanel(readers, LogLevel.Error, on_event)
    pulse = commands.Output(control_code=OutputControlCode.TemporaryOn, timer_count=1)
    # Its own thread would look only every 20 ms. This shows the library at its best.
    while True:
        select.select([terminal.fd], [], [], 0.002)
        for _ in range(3):
            panel.ctx.refresh()
            while swiped:
                panel.submit_command(swiped.pop(), pulse)


if __name__ == "__main__":
    main()
