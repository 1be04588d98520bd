"""Logs written as stories, for `venue check`."""

from venue.conformance.check import check_log
from venue.conformance.logs import Logged, read_logs
from venue.conformance.replay import replay_logs
from venue.fix.codec import SOH, frame, parse
from venue.settings import load_settings

DEMO = load_settings(None)


def passes(command, path):
    """Whether `venue replay` or `venue check` passes this wire log."""
    files = [str(path)]
    return (replay_logs(files) if command == "replay" else check_log(read_logs(files), files, DEMO)).passed


class Story:
    """Each method adds a line. Times are seconds past 09:00, shown with `digits` decimals."""

    def __init__(self, digits=3, first_number=1):
        self.entries, self.time, self.digits, self.first_number = [], 0, digits, first_number
        self.numbers, self.executions = {}, 0

    def line(self, sender, target, fields, number=None):
        expected = self.numbers.get((sender, target), self.first_number)
        number = number or expected
        self.numbers[sender, target] = max(expected, number + 1)
        seconds = f"{self.time % 60:06.3f}"[: 3 + self.digits].rstrip(".")
        stamp = f"20221205-09:{int(self.time // 60):02}:{seconds}"
        kind, _, body = fields.replace("@", stamp).partition("|")
        text = f"{kind}|49={sender}|56={target}|34={number}|52={stamp}|{body}".rstrip("|") + "|"
        text = frame("FIX.4.4", text.replace("|", SOH)).decode("latin-1")
        self.entries.append(Logged("story.log", len(self.entries) + 1, text, parse(text)))
        return self

    def at(self, seconds):
        self.time = seconds
        return self

    def client(self, fields, number=None, session="OMS"):
        return self.line(session, "XEUR", fields, number)

    def venue(self, fields, number=None, session="OMS"):
        return self.line("XEUR", session, fields, number)

    def report(self, cl_ord_id, fields, side=1, quantity=10, session="OMS", number=None):
        self.executions += 1
        exec_id = "" if "17=" in fields else f"17=e{self.executions}|"
        terms = f"11={cl_ord_id}|37=id-{cl_ord_id[0]}|{exec_id}55=FDAX|54={side}|38={quantity}|60=@"
        return self.venue(f"35=8|{terms}|{fields}", number, session)

    def order(self, cl_ord_id, side=1, quantity=10, extra="", session="OMS", price=14000):
        """A new order and its acknowledgement."""
        self.client(f"35=D|11={cl_ord_id}|55=FDAX|54={side}|38={quantity}|40=2|44={price}|60=@|{extra}", None, session)
        return self.report(cl_ord_id, f"150=0|39=0|151={quantity}|14=0|6=0", side, quantity, session)

    def fill(self, cl_ord_id, side=1, quantity=10, extra="", session="OMS"):
        fields = f"150=F|39=2|32={quantity}|31=14000|151=0|14={quantity}|6=14000|{extra}"
        return self.report(cl_ord_id, fields, side, quantity, session)

    def request(self, quantity=10):
        self.client(f"35=R|131=r{len(self.entries)}|146=1|55=FDAX|54=8|38={quantity}")
        return self.venue(f"35=AI|131=r{len(self.entries) - 1}|117=r|55=FDAX|297=0")

    def check(self, **options):
        """Most stories leave out the fields that they are not about, so they are validated only on request."""
        options.setdefault("dictionaries", None)
        return check_log(self.entries, ["story.log"], options.pop("setup", DEMO), **options)

    def found(self, severity="error", **options):
        return [(f.code, f.line, f.party) for f in self.check(**options).findings if f.severity == severity]

    def undecided(self, **options):
        return [finding.code for finding in self.check(**options).not_decidable if finding.code != "MARKING_UNKNOWN"]
