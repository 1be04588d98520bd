from venue.fix.codec import SOH, frame
from venue.server.recording import traffic


def test_reports_that_refuse_nothing_are_not_decoded(monkeypatch):
    monkeypatch.delattr(traffic, "parse")
    totals = traffic.Traffic()
    totals.note_sent("A", 1, frame("FIX.4.4", "35=8|150=C|58=VALIDITY_ENDED the day ended|".replace("|", SOH)))
    assert (totals.sent, totals.rejects) == ({"A": 1}, {})
