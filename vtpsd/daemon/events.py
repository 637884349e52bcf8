"""What changed from one snapshot to the next, for the log."""

import structlog

from vtpsd.supervisor.snapshot import Alarm, Mode, Severity, Snapshot

log = structlog.get_logger()


class ChangeLog:
    """Logs each mode as it starts, and each alarm as it comes and goes."""

    def __init__(self) -> None:
        self._mode: Mode | None = None
        self._alarms: dict[tuple[str, str, Severity], Alarm] = {}

    def note(self, snapshot: Snapshot) -> None:
        alarms = {(each.fault, each.source, each.severity): each for each in snapshot.alarms}
        for key, alarm in self._alarms.items():
            if key not in alarms:
                log.info("alarm cleared", fault=alarm.fault, source=alarm.source)
        for key, alarm in alarms.items():
            if key not in self._alarms:
                write = log.warning if alarm.severity is Severity.WARNING else log.error
                write("alarm raised", **alarm.as_dict())
        if snapshot.mode is not self._mode:
            if snapshot.cause:
                log.error("mode changed", mode=snapshot.mode.value, cause=snapshot.cause.message)
            else:
                log.info("mode changed", mode=snapshot.mode.value)
        self._mode, self._alarms = snapshot.mode, alarms
