"""From the bytes of every port to the samples of the next tick."""

from collections import defaultdict, deque
from itertools import chain, count

from drivers.readings import Condition, Sample
from vtpsd.config.schema import Config
from vtpsd.supervisor.codecs import decoder_for, serial_devices

MAX_SAMPLES = 256  # of one source between two ticks; past that its oldest are dropped

_Queue = deque[tuple[int, Sample]]


class Intake:
    """The daemon, the simulator and replay all feed the core through this."""

    def __init__(self, config: Config) -> None:
        self._config = config
        sources = (device.source for device in serial_devices(config))
        self._decoders = {source: decoder_for(config, source) for source in sources}
        self._arrivals = count()
        # Apart, so that a flood of readings crowds out neither another device nor a condition.
        self._readings: dict[str, _Queue] = defaultdict(lambda: deque(maxlen=MAX_SAMPLES))
        self._conditions: dict[str, _Queue] = defaultdict(lambda: deque(maxlen=MAX_SAMPLES))

    def feed(self, now: float, source: str, data: bytes) -> None:
        """Take bytes that a device sent."""
        queue = self._readings[source]
        for reading in self._decoders[source].feed(data):
            queue.append((next(self._arrivals), Sample(now, source, reading)))

    def report(self, now: float, source: str, problem: str | None) -> None:
        """Take a port's or a service's trouble, or with None its end."""
        sample = Sample(now, source, Condition(problem))
        self._conditions[source].append((next(self._arrivals), sample))
        if problem is None and source in self._decoders:
            self._decoders[source] = decoder_for(self._config, source)

    def take(self) -> list[Sample]:
        """The samples since the last call, in the order of their arrival."""
        queues = [*self._readings.values(), *self._conditions.values()]
        samples = [sample for _, sample in sorted(chain.from_iterable(queues))]
        for queue in queues:
            queue.clear()
        return samples
