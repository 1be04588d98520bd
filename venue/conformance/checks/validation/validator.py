"""Chooses each message's dictionary, and reports what is wrong by it."""

from venue.conformance.checks.breaches import naming_request
from venue.conformance.checks.sequence import Stream
from venue.conformance.checks.tracking import Context
from venue.conformance.checks.validation.dictionaries import Dictionaries, Dictionary
from venue.conformance.checks.validation.flaws import shown
from venue.conformance.checks.validation.layouts import LayoutCheck, is_user_defined
from venue.conformance.checks.venues import is_surely_t7
from venue.conformance.findings import Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType
from venue.reference.codes import validation as codes
from venue.reference.dialects import DialectSpec

# The tags of all layouts that are kept. Each may cost half a kilobyte, once it is compiled.
_MAX_KEPT_TAGS = 60_000
_MAX_MENTIONED = 100
# Looking up a member of an enum takes as long as all else in the test for it.
_LOGON = MsgType.LOGON.value


class Validator:
    def __init__(self, context: Context, dictionaries: Dictionaries, *, configured: bool) -> None:
        self._context = context
        self._dictionaries = dictionaries
        self._configured = configured
        # For streams whose next message will have the same dictionary, unless it names a version.
        self._chosen: dict[Stream, Dictionary] = {}
        self._default_versions: dict[Stream, str] = {}
        self._releases: dict[Stream, str] = {}
        self._dialects: dict[Stream, DialectSpec] = {}
        self._confirmed: set[Stream] = set()
        self._layouts: dict[tuple[Dictionary, str, tuple[int, ...]], LayoutCheck] = {}
        self._kept_tags = 0
        self._mentioned: set[tuple[Dictionary, str]] = set()

    def speaks(self, stream: Stream, dialect: DialectSpec) -> None:
        """What the stream's session seems to speak. Only a dialect with marks has a dictionary of its own."""
        if dialect.marks and stream not in self._dialects:
            for one in (stream, stream.peer):
                self._dialects[one] = dialect
                self._chosen.pop(one, None)

    def take(self, stream: Stream, entry: Logged, msg_type: str) -> None:
        message = entry.message
        dictionary = self._chosen.get(stream)
        if dictionary is None or msg_type == _LOGON or tag.APPL_VER_ID in message:
            dictionary = self._choose(stream, entry, msg_type)
            if dictionary is None:
                return
        layout = self._layouts.get((dictionary, msg_type, message.tags)) or self._add(stream, dictionary, entry)
        is_plain = layout.pattern and layout.pattern.fullmatch(entry.text) and not entry.cut
        for flaw in layout.flaws if is_plain else layout.judge(entry):
            stream.flag(flaw.severity, naming_request(flaw.refusal, message), entry, about=flaw.about)
            if flaw.severity is Severity.ERROR:
                self._context.malformed = self._context.position

    def _choose(self, stream: Stream, entry: Logged, msg_type: str) -> Dictionary | None:
        message = entry.message
        if msg_type == MsgType.LOGON and (version := message.get(tag.DEFAULT_APPL_VER_ID)):
            self._default_versions[stream] = version
        if msg_type == MsgType.LOGON and (release := message.get(tag.DEFAULT_CSTM_APPL_VER_ID)):
            self._releases[stream] = self._releases[stream.peer] = release
            self._chosen.pop(stream.peer, None)
        version = self._default_versions.get(stream) or self._default_versions.get(stream.peer)
        dialect = self._confirmed_dialect(stream, message)
        begin_string = message.get(tag.BEGIN_STRING, "")
        version = message.get(tag.APPL_VER_ID, version)
        dictionary = self._dictionaries.choose(begin_string, version, dialect, self._releases.get(stream))
        if dictionary is None:
            if not entry.framing:
                unknown = codes.UNKNOWN_VERSION(version=shown(begin_string))
                stream.flag(Severity.ERROR, unknown, entry, about="BeginString(8)")
        elif tag.APPL_VER_ID not in message and (dialect or stream not in self._dialects):
            self._chosen[stream] = dictionary
        return dictionary

    def _confirmed_dialect(self, stream: Stream, message: FixMessage) -> DialectSpec | None:
        """Other venues have some of T7's marks too, and must not be held to its required fields."""
        if stream in self._dialects and (self._configured or is_surely_t7(message)):
            self._confirmed |= {stream, stream.peer}
        return self._dialects[stream] if stream in self._confirmed else None

    def _add(self, stream: Stream, dictionary: Dictionary, entry: Logged) -> LayoutCheck:
        tags = entry.message.tags
        msg_type = entry.message.get(tag.MSG_TYPE, "")
        if self._kept_tags > _MAX_KEPT_TAGS:
            self._layouts.clear()
            self._kept_tags = 0
        self._kept_tags += len(tags)
        layout = self._layouts[dictionary, msg_type, tags] = LayoutCheck(dictionary, msg_type, tags)
        definitions = dictionary.definitions
        exists = is_user_defined(msg_type) or msg_type in definitions.message_names
        is_new = (dictionary, msg_type) not in self._mentioned and len(self._mentioned) < _MAX_MENTIONED
        if exists and is_new and msg_type not in definitions.messages:
            self._mentioned.add((dictionary, msg_type))
            doubt = codes.NOT_VALIDATED(where=dictionary.name, type=shown(msg_type))
            self._context.collector.undecidable(doubt, entry, stream.sender)
        return layout
