"""Starting the studio on this computer's own address, and ending it with nothing left behind."""

import gc
import os
import secrets
import socket
import threading
import webbrowser
from contextlib import closing
from pathlib import Path

from stippler.errors import StipplerError, importing
from stippler.pipeline.read.sources import open_file
from stippler.studio import USUAL_PORT
from stippler.studio.guard import HOST
from stippler.studio.worker import Worker

# Python's own rate. A cancelled answer leaves few objects but large ones, in circles.
USUAL_COLLECTING = (700, 10, 10)
FAREWELL = 2  # seconds that an upload or a download may hold the end up


def serve(file: str | None, port: int | None, browse: bool, debug: bool) -> None:
    """Until a signal ends it."""
    given = {} if file is None else {file: open_file(Path(file))}
    token = secrets.token_urlsafe(24)
    with _listening(port) as listener, closing(Worker(debug)) as worker:
        port = listener.getsockname()[1]
        address = f"http://{HOST}:{port}/?token={token}"
        print(f"The studio is at {address}\nPress Ctrl-C to stop it.", flush=True)
        with importing("uvicorn", "The studio"):
            import uvicorn
        from stippler.studio.routes import application

        class Server(uvicorn.Server):
            async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
                worker.close()  # which ends the answers that wait for it
                await super().shutdown(sockets)

        config = uvicorn.Config(
            application(worker, token, port, given),
            log_level="error" if debug else "critical",
            ws="none",
            proxy_headers=False,
            timeout_graceful_shutdown=FAREWELL,
        )
        gc.set_threshold(*USUAL_COLLECTING)
        if browse:  # with some browsers, this returns only when they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise StipplerError(
            f"The studio cannot listen on port {port}: {os.strerror(error.errno or 0)}. "
            "Use another --port, or --port 0 for any free one."
        ) from None
