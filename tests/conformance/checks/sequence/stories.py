"""A sound session, and ways to change its lines."""

from tests.support.logs import DEMO, Story
from venue.conformance.check import check_log
from venue.conformance.logs import read_logs
from venue.fix.codec import SOH, frame, parse

LOGON = "35=A|98=0|108=30"
RESENT = "43=Y|122=20221205-09:00:00.000"


def logged_on(story=None):
    return (story or Story()).client(LOGON).venue(LOGON)


def whole_session(digits=3):
    """Three orders, each acknowledged and filled, with Heartbeats after each. Order n is on line 5n - 2."""
    story = logged_on(Story(digits))
    for count, name in enumerate("abc"):
        story.at(31 * count + 1).order(name).at(31 * count + 1.5).fill(name)
        story.at(31 * count + 31.5).client("35=0").venue("35=0")
    return story.at(95).client("35=5").venue("35=5")


def rewritten(entry, number, value):
    """With this value for the tag, added if need be, or without the tag."""
    fields = [(tag, old) for tag, old in entry.message.pairs if tag not in (8, 9, 10)]
    if number not in entry.message:
        fields.insert(1, (number, value))
    changed = [(tag, value if tag == number else old) for tag, old in fields]
    body = "".join(f"{tag}={text}{SOH}" for tag, text in changed if text is not None)
    text = frame(value if number == 8 else entry.message[8], body).decode("latin-1")
    return entry._replace(text=text, message=parse(text))


def story_of(entries):
    story = Story()
    story.entries = [entry._replace(line=line) for line, entry in enumerate(entries, 1)]
    return story


def verdicts(story):
    return [(f.code, f.severity, f.line, f.party) for f in story.check().findings]


def saved(folder, **files):
    for name, entries in files.items():
        (folder / name).write_text("".join(entry.text.replace(SOH, "|") + "\n" for entry in entries))
    return [str(folder / name) for name in files]


def checked(paths):
    return check_log(read_logs(paths), paths, DEMO)
