"""Offers a URDF's meshes to the page, in one plain form whatever their format."""

import asyncio
import hashlib
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

SUFFIXES = (".stl", ".dae", ".obj", ".gltf", ".glb")
MAX_BYTES = 50_000_000
_LONGEST_S = 120.0


def refusal(path: Path) -> str:
    """Why this file is not drawn, or ``""``."""
    if path.suffix.lower() not in SUFFIXES:
        return f"is none of {', '.join(SUFFIXES)}"
    return f"is larger than {MAX_BYTES // 10**6} MB" if path.stat().st_size > MAX_BYTES else ""


class Meshes:
    """Reading a mesh holds the interpreter for longer than a limb's watchdog allows, so another process does it."""

    def __init__(self) -> None:
        self._offered: dict[str, Path] = {}
        self._converted: dict[str, bytes] = {}
        self._turn = asyncio.Lock()

    def offer(self, path: Path) -> str:
        """The key under which the page may fetch this file, or ``""`` if it is not to be drawn."""
        if refusal(path):
            return ""
        key = hashlib.sha256(bytes(path) + str(path.stat().st_mtime_ns).encode()).hexdigest()[:16]
        self._offered[key] = path
        return key

    async def fetch(self, key: str) -> bytes:
        """As ``triangles.pack`` gives it. Empty for what was not offered or cannot be read."""
        async with self._turn:
            if key in self._offered and key not in self._converted:
                await self._convert({each: path for each, path in self._offered.items() if each not in self._converted})
        return self._converted.get(key, b"")

    async def _convert(self, paths: dict[str, Path]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            words = [word for key, path in paths.items() for word in (path, Path(folder, key))]
            quiet = asyncio.subprocess.DEVNULL
            process = await asyncio.create_subprocess_exec(
                sys.executable, "-P", "-m", f"{__package__}.triangles", *words, stdin=quiet, stdout=quiet, stderr=quiet
            )
            try:
                with suppress(TimeoutError):
                    await asyncio.wait_for(process.wait(), _LONGEST_S)
            finally:
                with suppress(ProcessLookupError):
                    process.kill()
            for key in paths:
                self._converted[key] = result.read_bytes() if (result := Path(folder, key)).exists() else b""
