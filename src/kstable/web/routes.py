"""The page's routes. Each one that changes something answers with the whole view."""

import json
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from kstable.market.errors import InputError
from kstable.web.actions import ACTIONS
from kstable.web.board import amounts, person
from kstable.web.inputs import FILES
from kstable.web.workspace import Workspace

MOST_UPLOAD_BYTES = 200_000_000
_MOST_REQUEST_BYTES = 1_000_000
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".zip": "application/zip",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def application(workspace: Workspace) -> Starlette:
    static = {file.name: file.read_bytes() for file in (files("kstable.web") / "static").iterdir() if file.is_file()}

    async def page(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in static:
            raise HTTPException(404)
        return Response(static[name], media_type=_TYPES[Path(name).suffix])

    async def changed(request: Request, change: Callable[[], None]) -> Response:
        return _json(await run_in_threadpool(workspace.changed, change))

    def require_own_tab(request: Request) -> None:
        if request.query_params.get("tab") != workspace.tab:
            raise HTTPException(409, "This page is open in another tab.")

    async def claim(request: Request) -> Response:
        workspace.tab = request.query_params.get("tab")
        return await changed(request, lambda: None)

    async def progress(request: Request) -> Response:
        require_own_tab(request)
        return _json(await run_in_threadpool(workspace.locked, workspace.progress))

    async def upload(request: Request) -> Response:
        require_own_tab(request)
        file, name = request.path_params["file"], request.query_params.get("name", "")
        if file not in (*FILES, "reading", "project"):
            raise HTTPException(404)
        content = await _body(request, MOST_UPLOAD_BYTES)
        return await changed(request, lambda: workspace.add(file, name, content))

    async def act(request: Request) -> Response:
        require_own_tab(request)
        if request.path_params["action"] not in ACTIONS:
            raise HTTPException(404)
        try:
            given = json.loads(await _body(request, _MOST_REQUEST_BYTES))
        except (ValueError, RecursionError):
            given = None
        if not isinstance(given, dict):
            raise HTTPException(400, "The request is not a JSON object.")
        return await changed(request, lambda: ACTIONS[request.path_params["action"]](workspace, given))

    async def about(request: Request) -> Response:
        def answer() -> dict[str, Any]:
            data, bench, name = workspace.market.data, workspace.bench, request.query_params.get("name", "")
            return (
                amounts(data, name)
                if request.url.path.endswith("place")
                else person(data, None if bench is None else bench.matching, name)
            )

        require_own_tab(request)
        return _json(await run_in_threadpool(workspace.locked, answer))

    async def download(request: Request) -> Response:
        name = request.path_params["name"]
        if (content := await run_in_threadpool(workspace.locked, lambda: workspace.download(name))) is None:
            raise HTTPException(404, "There is no such file yet.")
        # The name is one of ours, and never the user's.
        return Response(
            content,
            media_type=_TYPES[Path(name).suffix],
            headers={"Content-Disposition": f'attachment; filename="{name}"'},
        )

    routes = [
        Route("/", page),
        Route("/static/{name}", page),
        Route("/api/claim", claim, methods=["POST"]),
        Route("/api/progress", progress),
        Route("/api/files/{file}", upload, methods=["PUT"]),
        Route("/api/do/{action}", act, methods=["POST"]),
        Route("/api/person", about),
        Route("/api/place", about),
        Route("/download/{name}", download),
    ]
    return Starlette(routes=routes, exception_handlers={InputError: _refused, ClientDisconnect: _refused})


async def _body(request: Request, most: int) -> bytes:
    """One that is too large is refused as soon as that shows."""
    refusal = HTTPException(
        413, f"This is larger than the page's limit of {most // 10**6} MB. The command line takes more."
    )
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > most:
            raise refusal
    return bytes(content)


def _json(value: Any) -> Response:
    return Response(json.dumps(value), media_type="application/json")


async def _refused(request: Request, error: Exception) -> Response:
    return PlainTextResponse(str(error).encode(errors="backslashreplace"), 400)
