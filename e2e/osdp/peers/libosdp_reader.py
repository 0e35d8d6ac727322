"""A libosdp reader, worked through the lines that reader.go describes.

usage: libosdp_reader.py ADDRESS SERIAL KEY OUTPUT_COMPLIANCE
KEY is hex, "install" for a new reader, or "none" for one without a secure channel.
"""

import sys

from osdp import (
    Capability,
    Channel,
    LibFlag,
    LogLevel,
    PDCapabilities,
    PdId,
    PDInfo,
    PeripheralDevice,
    StatusReportType,
    commands,
    events,
)


def say(*words: object) -> None:
    print(*words, flush=True)


class Lines(Channel):
    def __init__(self) -> None:
        self.received = b""

    def read(self, max_bytes: int) -> bytes:
        taken, self.received = self.received[:max_bytes], self.received[max_bytes:]
        return taken

    def write(self, buf: bytes) -> int:
        say("tx", buf.hex())
        return len(buf)

    def flush(self) -> None:
        self.received = b""


class Reader:
    def __init__(self, address: int, serial: int, key: str, compliance: int) -> None:
        self.lines = Lines()
        self.status = {StatusReportType.Input: bytearray(2), StatusReportType.Local: bytearray(2)}
        info = PDInfo(address, self.lines, id=PdId(vendor_code=0x0C0B0A, serial_number=serial))
        if key == "install":
            info.flags = [LibFlag.InstallMode]
        elif key != "none":
            info.scbk = bytes.fromhex(key)
        capabilities = PDCapabilities(
            [
                (Capability.ContactStatusMonitoring, 1, 2),
                (Capability.OutputControl, compliance, 2),
                (Capability.LEDControl, 4, 1),
                (Capability.AudibleControl, 2, 1),
            ]
        )
        self.device = PeripheralDevice(info, capabilities, LogLevel.Error, self.obey)

    def obey(self, command: commands.Command) -> commands.Command | None:
        match command:
            case commands.Status(type=kind):
                return commands.Status(type=kind, report=bytes(self.status[kind]))
            case commands.Output():
                say("out", command.output_no, int(command.control_code), command.timer_count)
            case commands.LED(temporary=flash) if flash:
                say("flash", int(flash.on_color), int(flash.off_color), flash.timer_count)
            case commands.LED(permanent=light) if light:
                say("light", int(light.on_color), int(light.off_color))
            case commands.Buzzer():
                say("beep", command.rep_count)
            case commands.Keyset():
                say("key", command.data.hex())
            case commands.ComsetDone():
                say("address", command.address, command.baud_rate)
        return None

    def change(self, kind: StatusReportType, index: int, state: int) -> None:
        self.status[kind][index] = state
        self.device.submit_event(events.Status(type=kind, report=bytes(self.status[kind])))

    def take(self, line: str) -> None:
        match line.split():
            case ["rx", data]:
                self.lines.received += bytes.fromhex(data)
                # Its own thread would look only every 20 ms.
                for _ in range(3):
                    self.device.ctx.refresh()
            case ["card", bits, data]:
                self.device.submit_event(events.CardRead(data=bytes.fromhex(data), bits=int(bits)))
            case ["input", index, state]:
                self.change(StatusReportType.Input, int(index), int(state))
            case ["tamper", state]:
                self.change(StatusReportType.Local, 0, int(state))
            case _:
                raise ValueError(line)


def main() -> None:
    reader = Reader(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3], int(sys.argv[4]))
    say("ready")
    for line in sys.stdin:
        reader.take(line)


if __name__ == "__main__":
    main()
