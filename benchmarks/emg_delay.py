"""From a contraction's onset in real EMG to the first serial byte that moves the limb, through the live graph.

Held gestures of the forearm recordings are joined to rest, so their onsets are sharper than real ones.
"""

import time

import numpy as np
import rclpy

from bci_limb_nodes import read, train
from bci_limb_nodes.ros.messages.signals import block_message, stamp_at
from bci_limb_nodes.ros.messages.topics import SIGNALS
from bci_limb_nodes.tasks.splice import CueSplicer
from benchmarks import RECORDINGS
from benchmarks.rig import Port, rig, serve

N_ONSETS, BLOCK_S = 16, 0.02
GESTURES = ("wrist_flex", "wrist_extend")


def measure() -> dict[str, float]:
    if not (folder := RECORDINGS / "forearm" / "p0").is_dir():
        print(f"emg_delay_s needs the real recordings, which are not in {RECORDINGS}.")
        return {}
    first, *later = map(read, sorted(folder.glob("*.fif")))
    model, delays_s, rng = train(first), [], np.random.default_rng(0)
    splicer = CueSplicer(model, later, None, 0)
    with rig() as (own, _, spawn), Port(own / "port") as port:
        model.save(own / "emg")
        spawn("hardware", driver=f"maestro:{port.port}", arm=True)
        spawn("decoder", model=own / "emg")
        rclpy.init(args=[])
        emg = SIGNALS["emg"]
        publisher = rclpy.create_node("bench").create_publisher(emg.message, emg.name, emg.qos)
        while not (any(port.targets) and publisher.get_subscription_count()):
            serve([port], 0.1)

        def play(label: str, for_s: float) -> float:
            """Gives how long it took until a target changed."""
            begun_s, before, changed_s = time.perf_counter(), list(port.targets), np.inf
            for number in range(round(for_s / BLOCK_S)):
                while (elapsed_s := time.perf_counter() - begun_s) < (number + 1) * BLOCK_S:
                    serve([port], 0.002)
                    changed_s = min(changed_s, elapsed_s) if port.targets != before else changed_s
                block = splicer.take(label, round(BLOCK_S * splicer.info.rate_hz))
                publisher.publish(block_message(block, stamp_at(time.time_ns())))
            return changed_s

        for number in range(N_ONSETS):
            play("rest", rng.uniform(1.0, 1.2))
            delays_s.append(play(GESTURES[number % 2], 0.6))
        rclpy.shutdown()
    return {"emg_delay_s": float(np.median(delays_s))}
