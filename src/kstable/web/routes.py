"""The page's routes. Each one that changes something answers with the whole view."""

import json
from collections.abc import Callable, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

import msgspec
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from kstable.formats.description.reading import FILES
from kstable.market.errors import InputError
from kstable.web.actions import SAVED_READING
from kstable.web.corrections import amounts, choices_of, number_of
from kstable.web.downloads import DOWNLOADS
from kstable.web.inputs import Upload
from kstable.web.moves import Moves, why_not
from kstable.web.view import progress, view, wording_of
from kstable.web.workspace import PROJECT, PROJECT_FILE, Workspace

MOST_UPLOAD_BYTES = 200_000_000
_MOST_REQUEST_BYTES = 1_000_000
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".kstable": "application/octet-stream",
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

    async def answer(work: Callable[[], Any]) -> Any:
        def in_turn() -> Any:
            with workspace.lock:
                try:
                    return work()
                except InputError as error:
                    raise HTTPException(400, wording_of(workspace.shown)(str(error))) from None

        return await run_in_threadpool(in_turn)

    async def changed(request: Request, change: Callable[[], None]) -> Response:
        """A request that saw another project does nothing, and is answered with the one that is shown."""

        def work() -> dict[str, Any]:
            is_stale = request.query_params.get("seen", workspace.revision) != workspace.revision
            if not is_stale:
                change()
            return view(workspace) | {"was_stale": is_stale}

        return _json(await answer(work))

    def require_own_tab(request: Request) -> None:
        if request.query_params.get("tab") != workspace.tab:
            raise HTTPException(409, "This page is open in another tab.")

    async def claim(request: Request) -> Response:
        workspace.tab = request.query_params.get("tab")
        return await changed(request, lambda: None)

    async def upload(request: Request) -> Response:
        require_own_tab(request)
        file, name = request.path_params["file"], request.query_params.get("name", "")
        if file not in (*FILES, SAVED_READING, PROJECT):
            raise HTTPException(404)
        content = await _body(request, MOST_UPLOAD_BYTES)
        return await changed(request, lambda: workspace.drop(file, Upload.of(name, content)))

    async def act(request: Request) -> Response:
        require_own_tab(request)
        try:
            given = msgspec.json.decode(await _body(request, _MOST_REQUEST_BYTES), type=dict[str, Any])
        except (ValueError, RecursionError):
            raise HTTPException(400, "The request is not a JSON object.") from None
        return await changed(request, lambda: workspace.do(request.path_params["action"], given))

    async def ask(request: Request) -> Response:
        require_own_tab(request)
        if (question := _QUESTIONS.get(request.path_params["question"])) is None:
            raise HTTPException(404)
        return _json(await answer(lambda: question(workspace, request.query_params)))

    async def download(request: Request) -> Response:
        if (name := request.path_params["name"]) not in (*DOWNLOADS, PROJECT_FILE):
            raise HTTPException(404)
        return Response(
            await answer(lambda: workspace.download(name)),
            media_type=_TYPES[Path(name).suffix],
            headers={"Content-Disposition": f'attachment; filename="{name}"'},  # It is ours, and never the user's.
        )

    routes = [
        Route("/", page),
        Route("/static/{name}", page),
        Route("/api/claim", claim, methods=["POST"]),
        Route("/api/files/{file}", upload, methods=["PUT"]),
        Route("/api/do/{action}", act, methods=["POST"]),
        Route("/api/{question}", ask),
        Route("/download/{name}", download),
    ]
    return Starlette(routes=routes, exception_handlers={ClientDisconnect: _abandoned})


def _agent(space: Workspace, given: Mapping[str, str]) -> int:
    return number_of(space.shown.market.data.agents, given.get("name", ""), "people")


def _moves(space: Workspace, given: Mapping[str, str]) -> dict[str, Any]:
    menus = Moves(space.shown.allocation, _agent(space, given)).menus(*map(given.get, ("leaving", "taking", "partner")))
    return menus | {"breaks": list(map(wording_of(space.shown), menus["breaks"]))}


def _why_not(space: Workspace, given: Mapping[str, str]) -> dict[str, Any]:
    about, plainly = why_not(space.shown.allocation, _agent(space, given)), wording_of(space.shown)
    return about | {"ways": [way | {"breaks": list(map(plainly, way["breaks"]))} for way in about["ways"]]}


_QUESTIONS: dict[str, Callable[[Workspace, Mapping[str, str]], Any]] = {
    "view": lambda space, _: view(space),
    "progress": lambda space, _: progress(space),
    "person": lambda space, given: choices_of(space.shown.market.data, given.get("name", "")),
    "place": lambda space, given: amounts(space.shown.market.data, given.get("name", "")),
    "moves": _moves,
    "why-not": _why_not,
}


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


async def _abandoned(request: Request, error: Exception) -> Response:
    return Response(status_code=400)
