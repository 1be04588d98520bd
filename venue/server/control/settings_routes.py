"""The route that reloads the settings."""

from http import HTTPStatus

from fastapi import APIRouter
from pydantic import BaseModel

from venue.server.control.common import ApiError, Venue
from venue.server.reloading import ReloadError, reload_settings, summary

router = APIRouter(tags=["exchange"])


class ReloadView(BaseModel):
    changes: list[str]
    ignored: list[str]


@router.post("/settings/reload")
async def reload(venue: Venue) -> ReloadView:
    """Read the settings file again. New sessions, instruments and passwords take effect; a refusal changes nothing."""
    try:
        reloaded = reload_settings(venue)
    except ReloadError as error:
        raise ApiError(HTTPStatus.CONFLICT, error.refusal) from None
    venue.say(summary(reloaded))
    return ReloadView(changes=reloaded.changes, ignored=reloaded.ignored)
