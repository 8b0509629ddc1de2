import json
import signal
import socket
from contextlib import ExitStack, closing

import aiohttp
import pytest

from bci_limb_nodes.console.server import MAX_BROWSERS
from bci_limb_nodes.ros.messages.limb import SAFETY_STATE
from bci_limb_nodes.ros.messages.topics import INTENT
from support.console import Client, address_of
from support.waiting import wait_until

OTHER_SITE = "http://elsewhere.invalid"


@pytest.fixture
def visit():
    with ExitStack() as stack:
        yield lambda process: stack.enter_context(closing(Client(address_of(process))))


def call(client, service):
    return json.loads(client.request("POST", f"/call/{service}", Origin=client.address)[1])


def test_only_the_consoles_own_page_can_arm_the_limb(spawn, probe, visit):
    states = probe.hear(SAFETY_STATE)
    spawn("hardware")
    client = visit(spawn("console", port=0))
    client.connect()
    client.until("limb", lambda limb: limb["positions"])
    port = client.address.rpartition(":")[2]
    for headers in (
        {},
        {"Origin": OTHER_SITE},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": f"{OTHER_SITE}:{port}", "Host": f"elsewhere.invalid:{port}"},
        {"Origin": f"http://localhost.invalid:{port}", "Host": f"localhost.invalid:{port}"},
    ):
        assert client.request("POST", "/call/arm", **headers)[0] == 403
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        client.connect(OTHER_SITE)
    assert client.request("GET", "/call/arm")[0] == 405
    assert client.request("GET", "/", Host="elsewhere.invalid")[0] == 403
    assert "frame-ancestors 'none'" in client.request("GET", "/")[2]["Content-Security-Policy"]
    for path in ("/call/hardware/change_state", "/call/"):
        assert client.request("POST", path, Origin=client.address)[0] == 404
    for body in ("[1]", "{", '{"name": 1}', '{"force": "yes"}'):
        assert client.request("POST", "/call/arm", body, Origin=client.address)[0] == 400
    assert client.request("GET", "/files/none")[0] == 404
    assert wait_until(lambda: [state.state for state in states]) == ["disarmed"]

    wait_until(lambda: call(client, "arm")["success"], "arming")
    assert call(client, "stop")["success"]
    client.until("safety", lambda safety: safety["state"] == "stopped")
    assert "Reset it first" in call(client, "arm")["message"]
    assert "No node offers" in call(client, "calibration/start")["message"]


@pytest.mark.slow
def test_two_limbs_have_a_console_each_and_a_silent_one_is_not_shown_as_safe(spawn, visit):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        hardware = spawn("hardware", "-r", "__ns:=/left", arm=True)
        left, right = map(visit, [spawn("console", "-r", f"__ns:=/{side}", port=port) for side in ("left", "right")])
    assert len({left.address, right.address, f"http://127.0.0.1:{port}"}) == 3
    assert (left.connect()["namespace"], right.connect()["namespace"]) == ("/left", "/right")
    left.until("health", lambda health: health["tags"] == ["Simulated limb"])
    left.until("safety", lambda safety: safety["state"] == "armed")
    assert right.until("health")["tags"] == [] and right.panels.keys() == {"health", "safety"}
    assert right.panels["safety"]["state"] == "absent" and not call(right, "stop")["success"]

    hardware.send_signal(signal.SIGSTOP)
    left.until("safety", lambda safety: safety["state"] == "unknown")
    left.until("limb", lambda limb: limb["lost"])
    left.until(
        "health", lambda health: {"level": "error", "who": "hardware", "text": "has gone silent"} in health["faults"]
    )


def test_it_listens_only_while_a_browser_does_and_a_stalled_one_holds_nothing_up(spawn, probe, visit, simulated_model):
    def listening():
        return [each for each in probe.node.get_subscriptions_info_by_topic("/eeg") if "console" in each.node_name]

    intents = probe.hear(INTENT)
    process = spawn.cli("run", "--source", "sim", "--model", simulated_model, "--speed", 5)
    address = address_of(process)
    wait_until(lambda: intents, "decisions")
    assert not listening()
    with ExitStack() as stack:
        *clients, extra = (stack.enter_context(closing(Client(address))) for _ in range(MAX_BROWSERS + 1))
        assert all("names" in client.connect() for client in clients) and "refusal" in extra.connect()
        wait_until(lambda: len(listening()) == MAX_BROWSERS, "the subscriptions")
        n_before = len(intents)
        wait_until(lambda: len(intents) > n_before + 100, "decisions while no browser reads")
        stalled_until_s = intents[-1].time_s
        eeg = clients[0].until("signals", lambda signals: "eeg" in signals)["eeg"]
        assert eeg["index"] / 125 >= stalled_until_s - 1, "the first frame after a stall is a fresh one"
        assert "Simulated signals" in clients[0].until("health", lambda health: len(health["tags"]) == 2)["tags"]
        assert not clients[0].faults
    wait_until(lambda: not listening(), "the subscriptions to end")

    visit(process).connect()
    process.terminate()
    assert process.wait(30) == 0 and "Traceback" not in process.output()
