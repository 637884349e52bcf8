"""What the live tests ask of the commands that reach the board."""

from dataclasses import astuple
from itertools import pairwise

import pytest

ROUNDING = 0.03  # degrees or rps: a Maestro's pulses come in steps


def at_hover(live, propeller_rps):
    """A condition on commands."""
    wanted = pytest.approx((*live.config.rudders.hover_deg, 0.0, propeller_rps), abs=ROUNDING)
    return lambda command: astuple(command) == wanted


def work_hard(live):
    """Hold a pose to one side, until the thruster runs and a rudder is well off the hover angle."""
    state = live.wait_until_fit()["state"]
    live.order("hold", at=[state["x_m"], state["y_m"] + 0.3, state["heading_deg"]])
    port, starboard = live.config.rudders.hover_deg
    live.wait_for_command(
        lambda command: (
            abs(command.bow_rps) > 5
            and max(abs(command.port_deg - port), abs(command.starboard_deg - starboard)) > 7
        )
    )


def assert_within_limits(live):
    """The ranges, and no step beyond the rudder rate unless a busy machine lost a command."""
    config, commands = live.config, list(live.commands)
    assert commands
    for _, command in commands:
        for angle, (low, high) in (
            (command.port_deg, config.rudders.port_range_deg),
            (command.starboard_deg, config.rudders.starboard_range_deg),
        ):
            assert low - ROUNDING <= angle <= high + ROUNDING
        assert abs(command.bow_rps) <= config.thruster.max_rps + ROUNDING
    for (before_s, before), (after_s, after) in pairwise(commands):
        ticks = 1 + int((after_s - before_s) / config.period_s - 0.5) * (after_s > before_s)
        step = config.rudders.rate_deg_s * config.period_s * max(ticks, 1) + 2 * ROUNDING
        assert abs(after.port_deg - before.port_deg) <= step
        assert abs(after.starboard_deg - before.starboard_deg) <= step


def faults(status):
    return {alarm["fault"] for alarm in status["alarms"]}
