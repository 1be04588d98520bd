"""The control API: JSON over HTTP, in the venue's own loop."""

from fastapi import FastAPI

from venue import __version__
from venue.server.control import (
    block_auction_routes,
    board_routes,
    enlight_routes,
    exchange_routes,
    market_routes,
    metrics_routes,
    mistrade_routes,
    off_book_routes,
    pending_routes,
    positions_routes,
    risk_routes,
    session_routes,
    settings_routes,
)
from venue.server.control.common import Problem, install_error_handlers
from venue.server.live import LiveVenue


def create_app(venue: LiveVenue) -> FastAPI:
    # FastAPI's own documentation pages load from a CDN, so only the OpenAPI file is served.
    app = FastAPI(
        title="venue control API",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        responses={"4XX": {"model": Problem}},
    )
    app.state.venue = venue
    install_error_handlers(app)
    for routes in (
        exchange_routes,
        market_routes,
        pending_routes,
        board_routes,
        risk_routes,
        session_routes,
        settings_routes,
        mistrade_routes,
        positions_routes,
        off_book_routes,
        enlight_routes,
        block_auction_routes,
    ):
        app.include_router(routes.router, prefix="/api")
    app.include_router(metrics_routes.router)
    return app
