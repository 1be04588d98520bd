"""`/metrics` for Prometheus. All is read from the venue when it is asked for; docs/monitoring.md lists it."""

from collections.abc import Iterator
from itertools import accumulate

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from venue.server.control.common import Venue
from venue.server.live import LiveVenue
from venue.server.recording.traffic import LATENCY_BOUNDS_S

router = APIRouter(tags=["monitoring"])


@router.get("/metrics", response_class=Response)
async def metrics(venue: Venue) -> Response:
    """In the text format of Prometheus."""
    registry = CollectorRegistry()
    registry.register(_VenueCollector(venue))
    ProcessCollector(registry=registry)
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


class _VenueCollector(Collector):
    def __init__(self, venue: LiveVenue) -> None:
        self._venue = venue
        self._traffic = venue.wire.traffic

    def collect(self) -> Iterator[Metric]:
        yield from self._sessions()
        yield self._rejects()
        yield self._latency()
        yield from self._storage()

    def _sessions(self) -> Iterator[Metric]:
        venue, traffic = self._venue, self._traffic
        logged_on = GaugeMetricFamily(
            "venue_session_logged_on", "1 while the session is logged on", labels=["session", "firm", "dialect"]
        )
        messages = CounterMetricFamily("venue_messages", "FIX messages of all types", labels=["session", "direction"])
        for comp_id, session in venue.sessions.items():
            if comp_id not in venue.exchange.borrowed:
                logged_on.add_metric([comp_id, session.firm, session.dialect], venue.gateway.is_logged_on(comp_id))
                messages.add_metric([comp_id, "in"], traffic.received.get(comp_id, 0))
                messages.add_metric([comp_id, "out"], traffic.sent.get(comp_id, 0))
        yield logged_on
        yield messages

    def _rejects(self) -> Metric:
        rejects = CounterMetricFamily("venue_rejects", "Answers that refused a request", labels=["msg_type", "code"])
        for labels, count in sorted(self._traffic.rejects.items()):
            rejects.add_metric(labels, count)
        return rejects

    def _latency(self) -> Metric:
        bounds = [*map(str, LATENCY_BOUNDS_S), "+Inf"]
        return HistogramMetricFamily(
            "venue_latency_seconds",
            "From reading a batch of messages to having stored and written its answers",
            buckets=list(zip(bounds, accumulate(self._traffic.latencies), strict=True)),
            sum_value=self._traffic.latency_sum_s,
        )

    def _storage(self) -> Iterator[Metric]:
        if kept := self._venue.kept:
            yield GaugeMetricFamily("venue_storage_up", "1 while the state can be stored", not kept.failure)
            yield GaugeMetricFamily("venue_storage_bytes", "The database with its write-ahead log", kept.size_bytes)
            yield CounterMetricFamily("venue_storage_batches", "Batches in the folder's life", kept.committed_batch)
        if log := self._venue.wire_log:
            yield GaugeMetricFamily("venue_wire_log_up", "1 while the wire log is written", log.is_recording)
