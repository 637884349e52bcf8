"""`vtpsd run`."""

from vtpsd.cli.locate import onboard_file
from vtpsd.cli.options import ConfigOption, SetOption
from vtpsd.config.load import parse_overrides
from vtpsd.daemon.service import run


def command(config: ConfigOption = None, assignments: SetOption = None) -> None:
    """Run the daemon. It starts in standby; SIGHUP reloads, and SIGTERM or Ctrl-C winds it down."""
    run(onboard_file(config), parse_overrides(assignments or ()))
