"""Prints the table in docs/validation.md. Every device is emulated."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from dynamixel_sdk import COMM_SUCCESS, GroupSyncRead, GroupSyncWrite, PortHandler, Protocol2PacketHandler

from bci_limb_nodes.hardware.driver import Setpoint, open_driver
from bci_limb_nodes.hardware.drivers.dynamixel import registers
from bci_limb_nodes.robots.profile import Profile, load_profile
from support.board import Board
from support.driving import TICK_S, Host
from support.dynamixel import DynamixelBus
from support.maestro import Maestro

N_TICKS = 250
SERVOS = dict.fromkeys((1, 2, 3, 4), 2048)


@contextmanager
def connected(name: str, profile: Profile) -> Iterator[tuple[Host, Board | Maestro | DynamixelBus]]:
    kinds = {"arduino": Board, "maestro": Maestro, "dynamixel": lambda folder: DynamixelBus(folder, SERVOS)}
    with (
        tempfile.TemporaryDirectory() as folder,
        kinds[name](folder) as device,
        closing(open_driver(f"{name}:{device.port}", profile)) as driver,
    ):
        host = Host(driver, profile, None if name == "arduino" else device)
        host.connect()
        yield host, device


def driver_cpu_us(name: str, profile: Profile) -> float:
    spent_s, setpoints = 0.0, {joint.name: Setpoint(joint.home) for joint in profile.joints}
    with connected(name, profile) as (host, device):
        for _ in range(N_TICKS):
            time.sleep(TICK_S)
            if host.emulator:
                device.run(TICK_S)
            now_s, before_s = device.now_s if host.emulator else time.monotonic(), time.thread_time()
            feedback = host.driver.poll(now_s)
            host.driver.move(setpoints, now_s)
            spent_s += time.thread_time() - before_s
            assert feedback.ready and not feedback.fault, feedback
    return 1e6 * spent_s / N_TICKS


def sdk_cpu_us() -> float:
    """The same packets through the SDK's own port and groups. Its replies are ready at once, so it never spins."""
    spent_s = 0.0
    with tempfile.TemporaryDirectory() as folder, DynamixelBus(folder, SERVOS) as bus:
        port, packets = PortHandler(bus.port), Protocol2PacketHandler()
        port.openPort()
        write = GroupSyncWrite(port, packets, *registers.GOAL_POSITION)
        read = GroupSyncRead(port, packets, *registers.STATE)
        for servo_id, position in SERVOS.items():
            write.addParam(servo_id, list(position.to_bytes(4, "little")))
            read.addParam(servo_id)
        read.txPacket()
        for _ in range(N_TICKS):
            time.sleep(TICK_S)
            bus.run(TICK_S)
            port.setPacketTimeoutMillis(1000)
            before_s = time.thread_time()
            results = read.rxPacket(), write.txPacket(), read.txPacket()
            spent_s += time.thread_time() - before_s
            assert set(results) == {COMM_SUCCESS}, results
        port.closePort()
    return 1e6 * spent_s / N_TICKS


def main() -> None:
    arm = load_profile("arm")
    print("| Four joints | CPU for one poll and move | Of one core at 50 Hz |\n|---|---|---|")
    costs_us = {f"`{name}`": driver_cpu_us(name, arm) for name in ("arduino", "maestro", "dynamixel")}
    for name, cost_us in (costs_us | {"dynamixel-sdk alone, same packets": sdk_cpu_us()}).items():
        print(f"| {name} | {cost_us:.0f} µs | {cost_us / 1e6 / TICK_S:.1%} |")


if __name__ == "__main__":
    main()
