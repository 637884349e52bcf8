"""The library's interface."""

import math

import numpy as np
import pytest

import vtpsd
from tests.sailing import AT_REST, BERTH, HOVER, line
from tests.support import example_config
from vtpsd import InputError, Pose, RefusedError, State


@pytest.fixture(params=["paper", "precision"])
def controller(request):
    return vtpsd.Controller(example_config({"control.law": request.param}))


def test_without_an_order_it_rests(controller):
    assert controller.step(AT_REST, dt=0.1) == vtpsd.Command(-78.60, 73.38, 0.0, 0.0)


def test_it_pushes_towards_the_held_pose(controller):
    controller.hold(Pose(1.0, 0.0, 0.0))
    command = [controller.step(AT_REST, dt=0.1) for _ in range(10)][-1]
    assert command.port_deg > HOVER.port_deg
    assert command.starboard_deg < HOVER.starboard_deg
    assert command.propeller_rps == 10


def test_numpy_numbers_are_taken(controller):
    controller.hold(Pose(*np.array([0.1, 0, 0])))
    commands = [controller.step(State(*np.zeros(6, np.float32)), np.float64(0.1)) for _ in range(5)]
    assert type(commands[-1].port_deg) is float
    assert commands[-1].port_deg > HOVER.port_deg


def test_a_lost_state_heads_for_hover_and_a_good_one_resumes(controller):
    controller.hold(Pose(1.0, 0.0, 0.0))
    for _ in range(10):
        controller.step(AT_REST, 0.1)
    lost = [controller.step(State(math.nan, 0, 0, 0, 0, 0), 0.1) for _ in range(12)]
    assert lost[0].bow_rps == 0
    assert lost[-1] == HOVER
    assert [controller.step(AT_REST, 0.1) for _ in range(10)][-1].port_deg > HOVER.port_deg


def test_bad_arguments_name_their_cause(controller):
    with pytest.raises(InputError, match="empty"):
        controller.dock([])
    with pytest.raises(InputError, match="pose 2"):
        controller.dock([BERTH, Pose(math.inf, 0, 0)])
    with pytest.raises(InputError, match="finite"):
        controller.hold(Pose(math.nan, 0, 0))
    with pytest.raises(InputError, match="dt"):
        controller.step(AT_REST, -0.1)


def test_arrival_needs_a_docking_and_a_ship_at_rest(controller):
    controller.dock([BERTH])
    for _ in range(20):
        controller.step(State(0, 0, 0, 0.2, 0, 0), 0.1)
    assert not controller.arrived
    for _ in range(300):
        controller.step(AT_REST, 0.1)
    assert controller.arrived


def test_precision_refuses_a_berth_that_it_cannot_stop_for():
    controller = vtpsd.Controller(example_config())
    controller.step(State(-2.0, 0, 0, 0.35, 0, 0), 0.1)
    with pytest.raises(RefusedError, match=r"needs \d+\.\d m to stop, and the berth is 2.0 m"):
        controller.dock(line((-2, 0, 0), (0, 0, 0), 20))
