"""Routes for the message log, and for the rules that its rejects cite."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterable, Iterator
from http import HTTPStatus
from itertools import takewhile
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

from venue.fix import tags as tag
from venue.fix.codec import SOH, parse
from venue.fix.framing import split_frames
from venue.fix.masking import mask_passwords
from venue.fix.values import MsgType
from venue.reference.codes import control as codes
from venue.reference.codes.index import CATALOGUE
from venue.reference.dialects import DEFAULT_DIALECT
from venue.reference.rulebook.clauses import CLAUSES
from venue.reference.times import iso_time
from venue.server.control.common import ApiError, Venue
from venue.server.live import LiveVenue
from venue.server.recording.archive import Batch

router = APIRouter(tags=["messages"])

# A search gives the loop back to the FIX sessions after this many batches, or bytes.
_BATCHES_PER_TURN = 500
_BYTES_PER_TURN = 2**18
_ID_TAGS = (tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID, tag.ORDER_ID, tag.QUOTE_ID, tag.BUSINESS_REJECT_REF_ID)
_SUMMARY_TAGS = (
    *(tag.CL_ORD_ID, tag.QUOTE_ID, tag.EXEC_TYPE, tag.SIDE, tag.ORDER_QTY, tag.SYMBOL, tag.PRICE),
    *(tag.LAST_QTY, tag.LAST_PX, tag.ORD_STATUS),
)
_CODE = re.compile(r"([A-Z][A-Z_]+) ")
_MSG_TYPE_FIELD = f"{SOH}{tag.MSG_TYPE}="
_HEARTBEATS = (MsgType.HEARTBEAT, MsgType.TEST_REQUEST)
_MAX_HISTORY = 1000


class FieldView(BaseModel):
    tag: int
    name: str
    value: str
    meaning: str


class MessageView(BaseModel):
    number: int
    time: str
    session: str
    inbound: bool
    type: str
    name: str
    order: str | None
    text: str | None
    code: str | None
    summary: list[FieldView]


class MessageDetail(MessageView):
    raw: str
    fields: list[FieldView]


class MessagePage(BaseModel):
    """Newest first. `total` is the number of the latest message there is."""

    total: int
    messages: list[MessageView]


class RuleView(BaseModel):
    clause: str | None
    summary: str | None
    sentence: str


@router.get("/messages")
async def messages(
    venue: Venue,
    session: str | None = None,
    msg_type: Annotated[str | None, Query(alias="type")] = None,
    order: Annotated[str | None, Query(description="Any id of an order: its whole history comes.")] = None,
    heartbeats: bool = True,
    after: int = 0,
    before: int | None = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> MessagePage:
    total = venue.archive.total
    found = []
    pattern = await _history_pattern(venue, session, order) if order else None
    if msg_type and not pattern:
        pattern = re.compile(re.escape(f"{_MSG_TYPE_FIELD}{msg_type}{SOH}".encode(errors="replace")))
    async for number, batch, frame in _search(venue, session, pattern, after, min(before or total + 1, total + 1)):
        kind = frame.partition(_MSG_TYPE_FIELD)[2].partition(SOH)[0]
        if kind == msg_type or (not msg_type and (heartbeats or kind not in _HEARTBEATS)):
            found.append(MessageView(**dict(_detail(venue, number, batch, frame, _SUMMARY_TAGS))))
        if len(found) == limit:
            break
    return MessagePage(total=total, messages=found)


@router.get("/messages/log", response_class=StreamingResponse)
async def download(venue: Venue) -> StreamingResponse:
    """The messages still kept, oldest first, as a log for `venue check`. Passwords are masked."""

    async def lines(batches: list[Batch]) -> AsyncIterator[bytes]:
        for part in _turns(batches):
            texts = (
                f"{iso_time(b.time_ns)} {mask_passwords(frame)}\n" for b in part for frame in split_frames(b.frames)
            )
            yield "".join(texts).encode("latin-1")
            await asyncio.sleep(0)

    headers = {"Content-Disposition": 'attachment; filename="venue.log"'}
    return StreamingResponse(lines(list(venue.archive.batches)), media_type="text/plain", headers=headers)


@router.get("/messages/{number}")
async def message(venue: Venue, number: int) -> MessageDetail:
    async for _, batch, frame in _search(venue, None, None, number - 1, number + 1):
        return _detail(venue, number, batch, frame, None)
    raise ApiError(HTTPStatus.NOT_FOUND, codes.NO_SUCH_MESSAGE(number=number))


@router.get("/phases")
async def phases(venue: Venue) -> list[str]:
    """Those that a product can be moved to in the venue's edition."""
    restricted = ["restricted_post_trading"] if venue.setup.edition.restricted_post_trading else []
    trading = ["opening_auction", "continuous", "intraday_auction", "closing_auction"]
    return ["pre_trading", *trading, "post_trading", *restricted, "closed"]


@router.get("/rules/{code}")
async def rule(venue: Venue, code: str) -> list[RuleView]:
    """Each case in which the venue uses this code."""
    cite = venue.setup.edition.cite
    reasons = [reason for reason in CATALOGUE if reason.code == code]
    if not reasons:
        raise ApiError(HTTPStatus.NOT_FOUND, codes.NO_SUCH_CODE(code=code))
    return [
        RuleView(clause=r.clause and cite(r.clause), summary=CLAUSES.get(r.clause or ""), sentence=r.template)
        for r in reasons
    ]


async def _search(
    venue: LiveVenue, session: str | None, pattern: re.Pattern[bytes] | None, after: int, before: int
) -> AsyncIterator[tuple[int, Batch, str]]:
    """The matching messages with a number between the two, newest first."""
    kept = venue.archive.batches
    newer = list(takewhile(lambda batch: batch.first > after, reversed(kept))) if after else list(reversed(kept))
    batches = newer + ([kept[-len(newer) - 1]] if len(newer) < len(kept) else [])
    for turn, part in enumerate(_turns(batches)):
        if turn:
            await asyncio.sleep(0)
        for batch in part:
            is_wanted = batch.first < before and session in (None, batch.comp_id)
            if not is_wanted or (pattern and not pattern.search(batch.frames)):
                continue
            for number, frame in reversed(list(enumerate(split_frames(batch.frames), batch.first))):
                if after < number < before and (pattern is None or pattern.search(frame.encode("latin-1"))):
                    yield number, batch, frame


def _turns(batches: Iterable[Batch]) -> Iterator[list[Batch]]:
    """Under load one batch has hundreds of messages, so their number alone says little."""
    part: list[Batch] = []
    size = 0
    for batch in batches:
        part.append(batch)
        size += len(batch.frames)
        if len(part) == _BATCHES_PER_TURN or size >= _BYTES_PER_TURN:
            yield part
            part, size = [], 0
    if part:
        yield part


async def _history_pattern(venue: LiveVenue, session: str | None, order: str) -> re.Pattern[bytes]:
    """From one id to the venue's OrderID, and from that to every ClOrdID of the chain."""
    cl_ord_ids = {order}
    order_ids = set[str]()
    pattern = _id_pattern({order}, {order})
    for _ in range(2):
        count = 0
        async for _, _, frame in _search(venue, session, pattern, 0, venue.archive.total + 1):
            fields = parse(frame)
            cl_ord_ids |= {fields[number] for number in (tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID) if number in fields}
            order_ids |= {fields.get(tag.ORDER_ID, "NONE")} - {"NONE"}
            if (count := count + 1) == _MAX_HISTORY:
                break
        pattern = _id_pattern(cl_ord_ids - {"NONE"}, order_ids)
    return pattern


def _id_pattern(cl_ord_ids: Iterable[str], order_ids: Iterable[str]) -> re.Pattern[bytes]:
    fields = [f"{number}={one}" for one in cl_ord_ids for number in _ID_TAGS if number != tag.ORDER_ID]
    fields += [f"{tag.ORDER_ID}={one}" for one in order_ids]
    return re.compile(b"\x01(?:%s)\x01" % b"|".join(re.escape(field.encode("latin-1", "replace")) for field in fields))


def _detail(venue: LiveVenue, number: int, batch: Batch, frame: str, only: tuple[int, ...] | None) -> MessageDetail:
    # Loaded at the first look, to keep the venue's start quick.
    from venue.reporting.messages import decode, raw, type_name, visible

    known = venue.exchange.dialects.get(batch.comp_id)
    dialect = known.session.dialect if known else DEFAULT_DIALECT.name
    parsed = parse(frame)
    fields = [FieldView(**field._asdict()) for field in decode(frame, dialect)]
    first = {field.tag: field for field in reversed(fields)}
    text = first.get(tag.TEXT)
    kind = parsed.get(tag.MSG_TYPE, "")
    code = _CODE.match(text.value) if text and not batch.inbound else None
    # A FIX 4.2 report without a fill has zeros for one.
    no_fill = (tag.LAST_QTY, tag.LAST_PX) if parsed.get(tag.LAST_QTY) == "0" else ()
    return MessageDetail(
        number=number,
        time=iso_time(batch.time_ns),
        session=visible(batch.comp_id),
        inbound=batch.inbound,
        type=visible(kind),
        name=type_name(kind, dialect),
        order=next((parsed[one] for one in _ID_TAGS if one in parsed), None),
        text=text.value if text else None,
        code=code and code[1],
        summary=[first[one] for one in _SUMMARY_TAGS if one in first and one not in no_fill],
        raw="" if only else raw(frame),
        fields=[] if only else fields,
    )
