"""Start the page on loopback."""

import logging
import os
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing

import uvicorn

from kstable.market.errors import InputError
from kstable.web.guard import Guard
from kstable.web.recent import RecentWork, data_folder
from kstable.web.routes import application
from kstable.web.workspace import Workspace

_LOOPBACK = "127.0.0.1"
_LAST_REQUESTS_SECONDS = 2


def serve(port: int, opens_browser: bool, say: Callable[[str], None]) -> None:
    """Returns after Ctrl-C, or when the process is asked to end."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        why = os.strerror(error.errno) if error.errno else error
        raise InputError(f"Port {port} cannot be used: {why}. Choose another with --port, or leave that out.") from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    with (
        listener,
        closing(Workspace(RecentWork(data_folder()))) as workspace,
    ):
        config = uvicorn.Config(
            Guard(application(workspace), port, token),
            log_level="error",
            access_log=False,  # It would hold the token.
            lifespan="off",
            ws="none",
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=_LAST_REQUESTS_SECONDS,
        )
        server = uvicorn.Server(config)
        logging.getLogger("uvicorn.error").addFilter(lambda _: not server.should_exit)  # It counts what it cuts short.
        # Uvicorn passes a signal on once it has stopped. The default handlers would then skip the cleaning up.
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: setattr(server, "should_exit", True))
        address = f"http://{_LOOPBACK}:{port}/?token={token}"
        print(address, flush=True)
        say("Only this computer can reach that page. Keep this window open while you work; Ctrl-C ends it.")
        if opens_browser:
            threading.Thread(target=_open, args=(address, say), daemon=True).start()
        server.run([listener])
    say(workspace.save_error or "The page is closed. Your work is kept, and stands under Recent work next time.")


def _open(address: str, say: Callable[[str], None]) -> None:
    if not webbrowser.open(address):
        say("No browser could be opened. Copy the address above into one on this computer.")
