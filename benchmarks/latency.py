"""From publishing a block to its command's bytes on the serial port, with each node in a process of its own."""

import sys
import time
from itertools import cycle

import numpy as np
import rclpy

from bci_limb_nodes.ros.messages.signals import block_message, stamp_at
from bci_limb_nodes.ros.messages.topics import SIGNALS
from bci_limb_nodes.signals.blocks import Block
from bci_limb_nodes.sources.simulated import simulated_recording
from benchmarks.rig import Port, cpu_s, rig, serve
from support.rhythms import pieces
from support.sessions import samples_of

N_WARM_UP, N_MEASURED = 50, 1000
#: Our graph and the relay get a block in turn, each 12.5 times a second, at no fixed phase to the hardware node's tick.
TURNS_S = (0.03, 0.05)


def measure() -> dict[str, float]:
    stream, eeg = simulated_recording(seed=2, duration_s=(N_WARM_UP + N_MEASURED) * 0.08).stream("eeg"), SIGNALS["eeg"]
    blocks, rng = pieces(Block(stream.info, 0, samples_of(stream)), cycle([10])), np.random.default_rng(0)
    with rig() as (folder, model, spawn), Port(folder / "ours") as ours, Port(folder / "relay") as relay:
        hardware = spawn("hardware", driver=f"maestro:{ours.port}", arm=True)
        spawn("decoder", model=model)
        peers = [
            spawn.start(sys.executable, "-m", "benchmarks.relay", role, relay.port) for role in ("decoder", "port")
        ]
        rclpy.init(args=[])
        node, ports = rclpy.create_node("bench"), (ours, relay)
        publishers = [node.create_publisher(eeg.message, name, eeg.qos) for name in ("eeg", "relay/eeg")]
        for _ in range(600):
            if any(ours.targets) and all(publisher.get_subscription_count() for publisher in publishers):
                break
            serve(ports, 0.1)
        delays_ms, spent_s = [], []
        for block in blocks:
            for port, publisher in zip(ports, publishers, strict=True):
                message = block_message(block, stamp_at(time.time_ns()))
                port.commands_s.clear()
                sent_s = time.perf_counter()
                publisher.publish(message)
                serve(ports, turn_s := rng.uniform(*TURNS_S))
                # A command that did not come in its turn counts as the whole turn.
                delays_ms.append(1000 * (port.commands_s[-1] - sent_s if port.commands_s else turn_s))
            if block.first_index // 10 in (N_WARM_UP, N_WARM_UP + N_MEASURED - 1):
                spent_s.append((sum(cpu_s(peer.pid) for peer in peers), time.perf_counter()))
        rclpy.shutdown()
        if np.median(delays_ms[-20::2]) >= 1000 * TURNS_S[0]:
            raise RuntimeError(f"the graph did not drive the limb throughout:\n{hardware.output()}")
    medians, tails = np.percentile(np.reshape(delays_ms, (-1, 2))[N_WARM_UP:], (50, 99), axis=0)
    return {
        "latency_median_ms": medians[0],
        "latency_median_relay_ms": medians[1],
        "latency_p99_ms": tails[0],
        "latency_p99_relay_ms": tails[1],
        "latency_p99_over_relay": tails[0] / tails[1],
        "cpu_share_relay": float(np.divide(*np.diff(spent_s, axis=0)[0])),
    }
