"""``python docs/make_animation.py`` films the console during the demo, as docs/drink.gif. It needs Chromium."""

import io
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

#: The film runs at twice the real speed.
FRAME_S = 0.3
SIDE_BY_SIDE = """() => {
  document.querySelectorAll("#side, #charts").forEach((column) => column.remove());
  for (const id of ["task", "choice"]) document.getElementById(id).style.width = "680px";
  document.querySelector("#limb").style.cssText = "position: fixed; inset: 76px 16px 12px 708px; min-height: 0";
}"""


def main() -> None:
    command = [Path(sys.executable).with_name("bci-limb"), "demo", "--task", "drink"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo, sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
            )
            page, frames = browser.new_page(viewport={"width": 1120, "height": 560}), []
            page.goto(next(found[0] for line in demo.stdout if (found := re.search(r"http://\S+", line))))
            page.wait_for_selector("#task:has-text('Drink from')")
            page.evaluate(SIDE_BY_SIDE)
            page.mouse.move(900, 250)
            page.mouse.down()
            page.mouse.move(780, 255, steps=2)
            page.mouse.up()
            page.mouse.wheel(0, -100)
            while not page.locator("#task .note:has-text('Last')").count():
                due_s = time.monotonic() + FRAME_S
                frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
                time.sleep(max(due_s - time.monotonic(), 0.0))
        finally:
            demo.terminate()
    palette = frames[len(frames) // 2].quantize(128)
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(
        Path(__file__).with_name("drink.gif"), save_all=True, append_images=others, duration=500 * FRAME_S, loop=0
    )


if __name__ == "__main__":
    main()
