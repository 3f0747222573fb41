"""The addresses that the page uses. Each is answered on a thread, and any failure as a sentence."""

import traceback
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route

from sedd._errors import OutputError, SeddError
from sedd._serve import changes, columns
from sedd._serve.asked import Asked
from sedd._serve.desk import Case
from sedd._serve.errors import NotFound, Refused, in_words
from sedd._serve.views import exports, grid, history, lines, questions, queue, signing
from sedd._serve.workbench import Workbench
from sedd.exporters import html

_STATIC = Path(__file__).with_name("static")
# Stated here, because Windows takes these from a registry that often calls a script plain text.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_MOST_BYTES = 50_000_000
_Endpoint = Callable[[Request], Awaitable[Response]]


def application(bench: Workbench, key: str) -> Starlette:
    desk, arrivals = bench.desk, bench.arrivals

    def get(path: str, answer: Callable[..., Any]) -> Route:
        return Route(path, _threaded(lambda _, **named: answer(**named)))

    def post(path: str, answer: Callable[..., Any]) -> Route:
        return Route(path, _threaded(answer), methods=["POST"])

    def delete(path: str, act: Callable[[str], None]) -> Route:
        return Route(path, _threaded(lambda _, id: act(id)), methods=["DELETE"])

    def screen(path: str, view: Callable[..., Any]) -> Route:
        return get(f"/api/reviews/{{name}}{path}", lambda name, **named: view(desk.case(name), **named))

    def query(path: str, view: Callable[[Case, Asked], Any]) -> Route:
        return post(f"/api/reviews/{{name}}{path}", lambda asked, name: view(desk.case(name), asked))

    def overview(case: Case) -> dict[str, Any]:
        bench.publisher.follow(case)
        return queue.overview(bench, case)

    def announce(asked: Asked) -> dict[str, str]:
        files = [(each.get("name"), each.get("size")) for each in asked.list_of("files", dict)]
        if not all(isinstance(name, str) and isinstance(size, int) for name, size in files):
            raise Refused("Each file needs a name and a size.")
        return {"id": arrivals.announce([(str(name), int(size or 0)) for name, size in files])}

    def map_columns(asked: Asked, id: str) -> None:
        arrivals.read_with(id, columns.layout(arrivals.find(id).input, asked))

    async def receive(request: Request) -> Response:
        await arrivals.receive(request.path_params["id"], request.path_params["place"], request.stream())
        return JSONResponse({})

    async def export(request: Request) -> Response:
        named = request.path_params
        case = await run_in_threadpool(desk.case, named["name"])
        return await run_in_threadpool(
            exports.download, case, named["address"], "view" in request.query_params
        )

    routes = [
        get("/", lambda: _static("index.html")),
        get("/static/{name}", _static),
        get("/api/queue", lambda: queue.queue(bench)),
        post("/api/uploads", announce),
        Route("/api/uploads/{id}/{place:int}", _worded(receive), methods=["PUT"]),
        post("/api/uploads/{id}", lambda _, id: arrivals.start(id)),
        delete("/api/uploads/{id}", arrivals.abandon),
        delete("/api/arrivals/{id}", arrivals.dismiss),
        get("/api/arrivals/{id}/columns", lambda id: columns.preview(arrivals.find(id).input)),
        post("/api/arrivals/{id}/columns", map_columns),
        screen("", overview),
        screen("/questions", lambda case: questions.listed(case, desk.project_file(case.settings.project))),
        screen("/questions/{key}", questions.evidence),
        screen("/choices", grid.choices),
        query("/results", grid.rows),
        screen("/results/{result:int}", grid.chain_of),
        query("/lines", lines.lines),
        screen("/narrative", signing.narrative),
        screen("/signing", signing.signing),
        screen("/history", history.listed),
        screen("/exports", exports.listed),
        post(
            "/api/reviews/{name}/effect", lambda asked, name: {"effect": changes.effect_of(desk, name, asked)}
        ),
        post("/api/reviews/{name}/changes", lambda asked, name: overview(changes.save(bench, name, asked))),
        Route("/exports/{name}/{address:path}", _worded(export)),
    ]
    return Starlette(routes=[Mount(f"/{key}", routes=routes)])


def _static(name: str) -> Response:
    if name == "plots.css":  # the reports' own style, kept to the plots that are borrowed from them
        style = (Path(html.__file__).with_name("assets") / "page.css").read_text(encoding="utf-8")
        return Response(f".plot {{ {style} }}", media_type="text/css")
    for path in _STATIC.iterdir():
        if path.name == name and path.suffix in _TYPES:
            return Response(path.read_bytes(), media_type=_TYPES[path.suffix])
    raise NotFound("There is no such file.")


def _threaded(answer: Callable[..., Any]) -> _Endpoint:
    async def endpoint(request: Request) -> Response:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_BYTES:
                raise Refused(f"That is over the limit of {_MOST_BYTES // 10**6} MB.")
        found = await run_in_threadpool(answer, Asked(bytes(body)), **request.path_params)
        return found if isinstance(found, Response) else JSONResponse(found or {})

    return _worded(endpoint)


def _worded(endpoint: _Endpoint) -> _Endpoint:
    async def worded(request: Request) -> Response:
        try:
            return await endpoint(request)
        except ClientDisconnect:
            return Response(status_code=400)
        except (OutputError, OSError) as error:
            return JSONResponse({"error": f"That could not be done. {in_words(error)}"}, 503)
        except SeddError as error:
            return JSONResponse({"error": str(error)}, error.status if isinstance(error, Refused) else 422)
        except Exception as error:
            traceback.print_exc()
            return JSONResponse({"error": f"{in_words(error)}. What was saved before is kept."}, 500)

    return worded
