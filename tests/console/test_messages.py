import urllib.request

from tests.support.process import VenueProcess
from venue.console import message_routes
from venue.server.recording import archive
from venue.server.recording.archive import Batch


def test_archive_forgets_the_oldest(monkeypatch):
    monkeypatch.setattr(archive, "MAX_MESSAGES", 3)
    kept = archive.Archive()
    for frames in (b"8=a\x0110=1\x018=b\x0110=2\x01", b"8=c\x0110=3\x01", b"8=d\x0110=4\x01"):
        kept.keep(0, "A", True, frames)

    assert ([batch.first for batch in kept.batches], kept.total) == ([3, 4], 4)


def test_paging_filters_and_masked_passwords():
    with VenueProcess() as venue, venue.connect("STRICT").log_on("554=secret") as connection:
        connection.socket.sendall(b"".join(connection.encode(f"35=1|112=t{number}") for number in range(3)))
        connection.drain()

        def numbers(query):
            return [message["number"] for message in venue.ask(f"messages?{query}")["messages"]]

        assert numbers("heartbeats=false") == [2, 1]
        assert numbers("after=3&before=7&limit=2") == [6, 5]
        assert (len(numbers("type=1")), numbers("session=ALPHA")) == (4, [])
        assert venue.call("messages/99")[0] == 404
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        log = opener.open(f"http://127.0.0.1:{venue.control_port}/api/messages/log").read().decode()
        assert (log.count("8=FIX"), "secret" in log + str(venue.ask("messages/1"))) == (10, False)


def test_large_batches_end_a_turn_sooner():
    sizes = [100_000] * 4 + [10] * 600
    batches = [Batch(first=1, time_ns=0, comp_id="A", inbound=False, frames=bytes(size)) for size in sizes]
    assert [len(part) for part in message_routes._turns(batches)] == [3, 500, 101]
