"""The mutants of an OMS: one mistake each, derived from what it sends and receives in a sound run."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.tables import TABLES

# The FIX engine writes these, not the OMS: the frame, MsgSeqNum, MsgType, the CompIDs and SendingTime.
_ENVELOPE = frozenset({8, 9, 10, 34, 35, 49, 52, 56})
# What tells reports of one MsgType apart: ExecType, ExecTransType, ExecRestatementReason, MultiLegReportingType,
# CxlRejResponseTo, TradeReportType, QuoteStatus, AllocStatus, TradSesEvent and BusinessRejectReason.
_KIND = (150, 20, 378, 442, 434, 856, 297, 87, 1368, 380)
# Symbol and LegSymbol. Another listed product is harder to notice than an unknown one.
_SYMBOLS = (55, 600)


@dataclass(frozen=True)
class FieldMutant:
    """Drops or alters the last `number` of each message of a type. A field with listed values has a mutant for each."""

    dialect: str
    verb: str
    msg_type: str
    number: int
    value: str | None = None
    instead: str | None = None

    def touches(self, message):
        last = dict(message.pairs).get(self.number)
        return message[tag.MSG_TYPE] == self.msg_type and last is not None and self.value in (None, last)

    def applied(self, message):
        pairs = message.pairs
        position = max(index for index, (number, _) in enumerate(pairs) if number == self.number)
        if self.verb == "drops":
            del pairs[position]
        else:
            field = TABLES[self.dialect].definitions.fields[self.number]
            # Any new ClOrdID would do for a change. The mistake is to use the order's old one.
            stale_id = self.number == tag.CL_ORD_ID and message.get(tag.ORIG_CL_ORD_ID)
            pairs[position] = self.number, self.instead or stale_id or _other_value(field, pairs[position][1])
        return FixMessage.of(pairs)

    def __str__(self):
        tables = TABLES[self.dialect]
        field = f"{tables.field_name(self.number)}({self.number})"
        values = (f"={self.value}" if self.value else "") + (f" to {self.instead}" if self.instead else "")
        return f"{self.dialect} {self.verb} {field}{values} in {tables.message_name(self.msg_type)}({self.msg_type})"


@dataclass(frozen=True)
class ReportMutant:
    """Ignores each report of a kind, or books it twice."""

    dialect: str
    verb: str
    kind: str

    def touches(self, message):
        return kind_of(message) == self.kind

    def __str__(self):
        return f"{self.dialect} {self.verb} {self.kind}"


def kind_of(report):
    kind = " ".join(f"{number}={report[number]}" for number in (tag.MSG_TYPE, *_KIND) if number in report)
    is_unasked = report.get(tag.EXEC_TYPE) == "4" and tag.ORIG_CL_ORD_ID not in report
    return kind + " unasked" * is_unasked


def mutants_of(dialect, sent, received):
    fields = TABLES[dialect].definitions.fields
    used = defaultdict(set)
    for message in sent:
        for number, value in message.pairs:
            used[number].add(value)
    mutants = set()
    for message in sent:
        for number, value in dict(message.pairs).items():
            if number not in _ENVELOPE:
                listed = fields[number].values
                place = message[tag.MSG_TYPE], number, value if listed else None
                # The likeliest slip is a value that the OMS uses elsewhere.
                instead = next((one for one in (*sorted(used[number]), *listed) if one != value), None)
                mutants.add(FieldMutant(dialect, "drops", *place))
                mutants.add(FieldMutant(dialect, "alters", *place, instead if listed else None))
    mutants |= {ReportMutant(dialect, verb, kind_of(report)) for report in received for verb in ("ignores", "doubles")}
    return sorted(mutants, key=str)


def _other_value(field, value):
    if field.tag in _SYMBOLS:
        return "FGBL" if value == "FDAX" else "FDAX"
    if field.type == "Boolean":
        return "N" if value == "Y" else "Y"
    if field.type == "UTCTimestamp":
        return _shifted(value, "%Y%m%d-%H", timedelta(hours=-1))
    if field.type == "LocalMktDate":
        return _shifted(value, "%Y%m%d", timedelta(days=1))
    is_number = value.lstrip("-").replace(".", "", 1).isdigit()
    return str(Decimal(value) + 1) if is_number else f"{value}X"


def _shifted(value, layout, by):
    head = value.partition(":")[0]
    return (datetime.strptime(f"{head}Z", f"{layout}%z") + by).strftime(layout) + value[len(head) :]
