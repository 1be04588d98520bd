"""The control API with the console's routes and pages."""

from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from venue.console import certification_routes, check_routes, message_routes
from venue.server.control import create_app
from venue.server.live import LiveVenue

_STATIC = Path(__file__).with_name("static")


def create_console_app(venue: LiveVenue) -> FastAPI:
    app = create_app(venue)
    for routes in (message_routes, check_routes, certification_routes):
        app.include_router(routes.router, prefix="/api")
    app.mount("/static", StaticFiles(directory=_STATIC))

    @app.get("/", include_in_schema=False)
    async def page() -> FileResponse:
        return FileResponse(_STATIC / "index.html")

    return app
