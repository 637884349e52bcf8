"""Short voyages in the simulator, which check what the tools promise."""

from vtpsd.sim.runner import simulate
from vtpsd.sim.scenario import load_scenario
from vtpsd.sim.sensors import Sensors


def box(south, west, north, east):
    return (south, west), (north, west), (north, east), (south, east)


def sail(config, order=None, rest_s=None, **script):
    """The reference ship, which holds the origin unless it is given an order."""
    scenario = load_scenario("hold").changed(sensors=Sensors(gyro_hz=10), **script)
    return simulate(config, scenario, 1, order=order, encoded=False, rest_s=rest_s)
