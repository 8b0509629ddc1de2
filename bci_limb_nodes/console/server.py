"""The web server. It has a thread of its own, which sleeps until a browser asks for something.

A browser asks for each frame once it has dealt with the one before, so nothing piles up behind a slow one.
"""

import asyncio
import socket
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

from aiohttp import WSMsgType, web

from bci_limb_nodes.console.feed import Context, Graph, feed_classes
from bci_limb_nodes.console.guard import add_headers, only_our_page
from bci_limb_nodes.console.visit import Visit
from bci_limb_nodes.errors import InputError

MAX_BROWSERS = 8
_HOST = "127.0.0.1"
_STATIC = Path(__file__).with_name("static")
_FRAME_S = 0.05
#: However much a frame takes to make, all browsers together get no more than this share of the time.
_LARGEST_SHARE = 0.2
_ANSWER_S = 3.0
#: A browser that has asked for nothing this long is let go. It comes back by itself.
_IDLE_S = 120.0
_LARGEST_REQUEST = 4096


class Server:
    """Listens on loopback, at ``port`` or else at a free one."""

    def __init__(self, graph: Graph, context: Context, port: int) -> None:
        self._feeding: set[asyncio.Task[object]] = set()
        self._graph, self._context, self._feeds = graph, context, feed_classes()
        self._socket = _listen(port)
        self.address = f"http://{_HOST}:{self._socket.getsockname()[1]}"
        self._loop, self._leaving = asyncio.new_event_loop(), asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="console", daemon=True)
        self._thread.start()

    @property
    def n_browsers(self) -> int:
        return len(self._feeding)

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._leaving.set)
        self._thread.join()

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        app = web.Application(middlewares=[only_our_page], client_max_size=_LARGEST_REQUEST)
        app.on_response_prepare.append(add_headers)
        app.router.add_get("/", self._page)
        app.router.add_get("/feed", self._feed)
        app.router.add_get("/files/{key}", self._file)
        app.router.add_post("/call/{service:.+}", self._call)
        # An install with symbolic links has one for every file.
        app.router.add_static("/static", (_STATIC / "index.html").resolve().parent)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.05)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await self._leaving.wait()
        # aiohttp logs a traceback for a handler that ends just as its time to shut down does.
        for feeding in self._feeding:
            feeding.cancel()
        await runner.cleanup()

    async def _page(self, _: web.Request) -> web.FileResponse:
        return web.FileResponse(_STATIC / "index.html")

    async def _file(self, request: web.Request) -> web.Response:
        if not (triangles := await self._context.meshes.fetch(request.match_info["key"])):
            raise web.HTTPNotFound
        return web.Response(body=triangles, content_type="application/octet-stream")

    async def _feed(self, request: web.Request) -> web.WebSocketResponse:
        link = web.WebSocketResponse(receive_timeout=_IDLE_S, max_msg_size=_LARGEST_REQUEST, compress=False)
        await link.prepare(request)
        self._feeding.add(request.task)
        try:
            with suppress(ConnectionError, TimeoutError):
                if self.n_browsers > MAX_BROWSERS:
                    await link.send_json({"refusal": f"{MAX_BROWSERS} consoles are open already. Close one."})
                else:
                    await self._stream(link)
        finally:
            self._feeding.discard(request.task)
        return link

    async def _stream(self, link: web.WebSocketResponse) -> None:
        with closing(Visit(self._graph, self._context, self._feeds)) as visit:
            await link.send_json({"names": list(self._feeds), "namespace": self._context.namespace})
            while (await link.receive()).type is WSMsgType.TEXT:
                begun_s = time.thread_time()
                frame = visit.frame()
                spent_s = time.thread_time() - begun_s
                await link.send_str(frame)
                await asyncio.sleep(min(max(_FRAME_S, spent_s * self.n_browsers / _LARGEST_SHARE), 1.0))

    async def _call(self, request: web.Request) -> web.Response:
        service = request.match_info["service"]
        if not any(service in feed.SERVICES for feed in self._feeds.values()):
            raise web.HTTPNotFound
        try:
            answer = self._graph.call(service, dict(await request.json()) if request.can_read_body else {})
        except (ValueError, TypeError, LookupError, RecursionError) as error:
            raise web.HTTPBadRequest(text=f"This is not a request for {service}.") from error
        try:
            success, message = await asyncio.wait_for(asyncio.wrap_future(answer), _ANSWER_S)
        except TimeoutError:
            success, message = False, f"The service {service} did not answer."
        return web.json_response({"success": success, "message": message})


def _listen(port: int) -> socket.socket:
    with suppress(OSError):
        return socket.create_server((_HOST, port))
    try:
        return socket.create_server((_HOST, 0))
    except OSError as error:
        raise InputError(f"The console cannot listen on {_HOST}: {error.strerror}. Use --headless.") from error
