"""`vtpsd run`."""

import os

from vtpsd.cli.locate import onboard_file
from vtpsd.cli.options import ConfigOption, SetOption


def command(config: ConfigOption = None, assignments: SetOption = None) -> None:
    """Run the daemon. It starts in standby; SIGHUP reloads, and SIGTERM or Ctrl-C winds it down."""
    # Before numpy loads: the matrices are tiny, and a pool of spinning threads delays the tick.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from vtpsd.config.load import parse_overrides
    from vtpsd.daemon.service import run

    run(onboard_file(config), parse_overrides(assignments or ()))
