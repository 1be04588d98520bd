import re
from pathlib import Path

from venue.engine.model import terms
from venue.engine.rules.listing import strategies
from venue.engine.rules.orders import entry as orders
from venue.engine.services.block_auction import rules as block_auction
from venue.engine.services.enlight import requesting
from venue.engine.services.off_book import conditions, entries
from venue.engine.services.positions import adjustments, checks
from venue.fix import framing
from venue.fix.dialects.common import market_data, reading
from venue.fix.dialects.t7.users import MAX_USERS
from venue.reference.listing.strategies import MAX_LEGS
from venue.reference.products import prices
from venue.reference.rulebook import limits
from venue.server import guests
from venue.server.session import dispatcher, outbox, throttle
from venue.server.transport import connection, intake

MB = 2**20


def test_the_page_has_the_figures_of_the_code():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text()
    rows = re.findall(r"^\| (.+?) \| ([\d,]+) \|", page, re.M)
    assert {what: int(figure.replace(",", "")) for what, figure in rows} == {
        "Bytes in a message body": framing.MAX_BODY_BYTES,
        "Seconds to log on": connection.LOGON_TIMEOUT_S,
        "Connections waiting to log on": connection.MAX_WAITING_CONNECTIONS,
        "Guests": guests.MAX_GUESTS,
        "MB unread by a client": connection.MAX_UNREAD_BYTES / MB,
        "Warnings about one session in 10 s": dispatcher.MAX_WARNINGS,
        "MB sent behind a sequence gap": intake.MAX_BYTES_BEHIND_GAP / MB,
        "MB kept for resends, over all sessions": outbox.MAX_KEPT_BYTES / MB,
        "Messages in a throttle's queue": throttle.MAX_QUEUED,
        "Digits before the decimal point": prices.MAX_WHOLE_DIGITS,
        "Digits after the decimal point": prices.DECIMALS,
        "Quantity": terms.MAX_QUANTITY,
        "Characters in an id": reading.MAX_ID_LENGTH,
        "Entries in a repeating group": limits.MAX_GROUP_ENTRIES,
        "Entries in a mass quote, over all its sets": limits.MAX_QUOTE_ENTRIES,
        "Parties in a group": limits.MAX_PARTIES,
        "Legs in a strategy": MAX_LEGS,
        "Allocations in an off-book entry": conditions.MAX_SHARES,
        "Parts in a trade separation": adjustments.MAX_PARTS,
        "Live orders": orders.MAX_LIVE_ORDERS,
        "Order ids remembered": orders.MAX_REMEMBERED_IDS,
        "Subscriptions": market_data.MAX_SUBSCRIPTIONS,
        "T7 users logged on": MAX_USERS,
        "Open trade requests": limits.MAX_TRADE_REQUESTS,
        "Changes waiting out a deferral": limits.MAX_PENDING_CHANGES,
        "Improves running or waiting": limits.MAX_IMPROVES,
        "Crosses entered as one request that wait": limits.MAX_TIMED_CROSSES,
        "Open off-book entries": entries.MAX_OPEN_ENTRIES,
        "Open EnLight negotiations": requesting.MAX_OPEN,
        "Running block auctions": block_auction.MAX_OPEN,
        "Pending transfers, give-ups or objections": checks.MAX_PENDING,
        "Strategies": strategies.MAX_STRATEGIES,
        "MB in a request body": limits.MAX_CONTROL_BODY_BYTES / MB,
        "MB in a log uploaded to `/api/check`": limits.MAX_CHECK_UPLOAD_BYTES / MB,
    }
