"""``python docs/make_gazebo_picture.py`` has Gazebo render docs/gazebo.png. With no screen it needs Mesa's EGL."""

import base64
import json
import os
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
from matplotlib.image import imsave

from bci_limb_nodes.hardware.driver import open_driver
from bci_limb_nodes.hardware.drivers.gazebo.address import default_world
from bci_limb_nodes.hardware.drivers.gazebo.installation import find_gazebo
from bci_limb_nodes.robots.profile import load_profile

WIDTH, HEIGHT = 800, 500
CAMERA = f"""
<plugin filename="gz-sim-sensors-system" name="gz::sim::systems::Sensors"><render_engine>ogre2</render_engine></plugin>
<scene><ambient>0.7 0.7 0.7</ambient><background>0.85 0.9 0.95</background></scene>
<model name="camera"><static>true</static><pose>1.05 -0.85 0.95 0 0.27 2.35</pose><link name="camera">
  <sensor name="camera" type="camera"><topic>picture</topic><update_rate>2</update_rate>
    <camera><horizontal_fov>0.9</horizontal_fov><image><width>{WIDTH}</width><height>{HEIGHT}</height></image></camera>
  </sensor>
</link></model>"""


def main() -> None:
    os.environ["GZ_PARTITION"] = f"picture{os.getpid()}"
    gazebo = find_gazebo()
    with tempfile.TemporaryDirectory() as folder:
        world = Path(folder, "world.sdf")
        world.write_text(default_world().read_text("utf-8").replace("</world>", f"{CAMERA}</world>"), "utf-8")
        with closing(open_driver(f"gazebo:{world}", load_profile("arm"))):
            echo = [gazebo.path, "topic", "--echo", "--topic", "/picture", "--num", "2", "--json-output"]
            done = subprocess.run(echo, env=gazebo.environment, capture_output=True, check=True, timeout=60)
    pixels = np.frombuffer(base64.b64decode(json.loads(done.stdout.splitlines()[-1])["data"]), np.uint8)
    imsave(Path(__file__).with_name("gazebo.png"), pixels.reshape(HEIGHT, WIDTH, 3))


if __name__ == "__main__":
    main()
