"""The pictures of the commissioning tools."""

from collections.abc import Sequence
from pathlib import Path as File
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import EngFormatter, MaxNLocator

from vtpsd.config.harbour import Harbour
from vtpsd.config.schema import Config
from vtpsd.control.actuators import ActuatorModel
from vtpsd.path import Array, Path
from vtpsd.tools import drawing
from vtpsd.tools.capability import Capability
from vtpsd.tools.drawing import BLUE, GREEN, GREY, ORANGE, RED, new_figure, save_figure
from vtpsd.tools.fit import Fit

if TYPE_CHECKING:  # these need more than matplotlib
    from vtpsd.tools.clearance import Clearance
    from vtpsd.tools.planner.plan import Plan
    from vtpsd.tools.planner.request import Request

_MOST_HULLS = 12


def plot_fit(fit: Fit, file: File) -> None:
    """For each force: the plane over the rudder angles, and the table against the plane."""
    port, starboard = fit.hover_deg
    figure = new_figure(
        f"Rudder forces: hover at {port:.2f}° port, {starboard:.2f}° starboard", 10, 8
    )
    angles = fit.table.angles_deg
    shown = np.vstack((angles, fit.hover_deg))
    grid = np.stack(np.meshgrid(*np.linspace(shown.min(0) - 2, shown.max(0) + 2, 30).T), axis=-1)
    for axis, (above, below) in enumerate(figure.subplots(2, 2).T):
        measured, fitted = fit.table.forces_n[:, axis], fit.forces_at(angles)[:, axis]
        plane = fit.forces_at(grid)[..., axis]
        lines = above.contour(grid[..., 0], grid[..., 1], plane, colors=GREY, linewidths=0.7)
        above.clabel(lines, fmt="%g N", fontsize=8)
        above.plot(*angles.T, "o", color=BLUE, label="rows of the table")
        above.plot(port, starboard, "*", color=RED, markersize=14, label="hover")
        above.set(xlabel="port rudder (°)", ylabel="starboard rudder (°)")
        above.set_title(f"{('Surge', 'Sway')[axis]} force, R² = {fit.r_squared[axis]:.3f}")
        below.axhline(0, color=GREY, linewidth=0.7)
        below.vlines(fitted, 0, measured - fitted, color=BLUE, linewidth=0.7)
        below.plot(fitted, measured - fitted, "o", color=BLUE)
        below.set(xlabel="force by the plane (N)", ylabel="residual (N)")
    figure.legend(*above.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    save_figure(figure, file)


def plot_path(
    path: Path, config: Config, harbour: Harbour, clearance: "Clearance | None", file: File
) -> None:
    figure = new_figure(f"{path.name}: {path.length_m:.1f} m", 8, 8)
    _chart(figure.subplots(), path, config, harbour, clearance)
    save_figure(figure, file)


def plot_plan(plan: "Plan", request: "Request", file: File) -> None:
    """The path in its harbour, beside the speeds and the use of the actuators that it assumes."""
    motion, model = plan.motion, ActuatorModel(request.config)
    figure = new_figure(f"Planned path: {plan.path.length_m:.1f} m", 13, 8)
    axes = figure.subplot_mosaic("ps;pt;pa", width_ratios=(3, 2))
    clearance = plan.clearance if request.harbour else None
    _chart(axes["p"], plan.path, request.config, request.harbour, clearance)

    def history(key: str, label: str, columns: Array, *names: str) -> None:
        for column, name, colour in zip(columns.T, names, (BLUE, ORANGE, GREEN), strict=False):
            axes[key].plot(motion.times_s, column, color=colour, label=name)
        axes[key].set(ylabel=label, xlim=(0, motion.duration_s))
        axes[key].grid(alpha=0.3)
        if len(names) > 1:
            axes[key].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)

    use = 100 * motion.offsets / np.where(motion.offsets > 0, model.high, np.abs(model.low))
    history("s", "speed (m/s)", motion.velocities, "ahead", "to starboard")
    history("t", "rate of turn (°/s)", np.degrees(motion.velocities[:, 2:]), "yaw")
    history("a", "share of range from hover (%)", use, "port", "starboard", "thruster")
    for sign in -100, 100:
        axes["a"].axhspan(sign * (1 - request.margin), sign, color=GREY, alpha=0.15, linewidth=0)
    axes["a"].text(0.5, 0.98, "left for wind", transform=axes["a"].transAxes, ha="center", va="top")
    axes["a"].set(xlabel="time (s)", ylim=(-100, 100))
    save_figure(figure, file)


def plot_capability(winds: Sequence[Capability], drift_m_s: float, file: File) -> None:
    figure = new_figure("Steady wind that the ship can hold, by where it comes from", 8, 8.5)
    axes = _compass(figure)
    ring = [*winds, winds[0]]
    angles = np.radians([wind.from_deg for wind in ring])
    intact, drifting = [w.intact_m_s for w in ring], [w.drifting_m_s for w in ring]
    axes.fill(angles, intact, facecolor=BLUE + "30", edgecolor=BLUE, linewidth=2, label="intact")
    holds = [wind.without_thruster_m_s for wind in ring]
    axes.plot(angles, holds, color=RED, linewidth=2, label="without the thruster, in place")
    label = f"without the thruster, drifting sideways at up to {drift_m_s:g} m/s"
    axes.plot(angles, drifting, "--", color=ORANGE, label=label)
    axes.set_ylim(bottom=0)
    axes.yaxis.set(major_locator=MaxNLocator(6, steps=[1, 2, 5]), major_formatter="{x:g} m/s")
    figure.legend(loc="outside lower center", frameon=False)
    save_figure(figure, file)


def plot_scale(new: Config, similar: Config, file: File) -> None:
    """The force that the new ship has in each direction, beside that of a similar ship."""
    title = f"Force that the {new.ship.length_m:g} m ship has without turning (unvalidated scaling)"
    figure = new_figure(title, 8, 8.5)
    axes, angles = _compass(figure), np.radians(range(361))
    for config, style in (
        (new, {"facecolor": BLUE + "30", "edgecolor": BLUE, "label": "the new ship"}),
        (similar, {"fill": False, "edgecolor": ORANGE, "ls": "--", "label": "a similar ship"}),
    ):
        reach = ActuatorModel(config).reach
        axes.fill(angles, [reach((np.cos(a), np.sin(a), 0.0)) for a in angles], lw=2, **style)
    axes.set_ylim(bottom=0)
    axes.yaxis.set(major_locator=MaxNLocator(6, steps=[1, 2, 5]), major_formatter=EngFormatter("N"))
    figure.legend(loc="outside lower center", frameon=False, ncols=2)
    save_figure(figure, file)


def _compass(figure: Figure) -> PolarAxes:
    """Polar axes with the bow up."""
    axes = PolarAxes(figure, 111, theta_offset=np.pi / 2, theta_direction=-1)
    figure.add_subplot(axes)
    figure.set_layout_engine("constrained", h_pad=0.15, w_pad=0.15)
    names = {0: "ahead", 90: "starboard", 180: "astern", 270: "port"}
    axes.set_thetagrids(range(0, 360, 30), [names.get(d, f"{d}°") for d in range(0, 360, 30)])
    axes.tick_params(axis="x", pad=18)
    axes.set_rlabel_position(105)
    return axes


def _chart(
    axes: Axes, path: Path, config: Config, harbour: Harbour, clearance: "Clearance | None"
) -> None:
    ship = config.ship
    drawing.plan_view(axes, config.site.rotation_deg)
    drawing.draw_harbour(axes, harbour)
    drawing.draw_path(axes, path)
    travel = path.distance + ship.length_m / 2 * np.append(0, abs(np.diff(path.yaw)).cumsum())
    marks = np.arange(0, travel[-1], max(ship.length_m / 4, travel[-1] / _MOST_HULLS))
    for index in np.unique(travel.searchsorted(marks[1:])):
        drawing.draw_hull(axes, ship, path.pose(index))
    drawing.draw_hull(axes, ship, path.pose(0), edgecolor=BLUE, linewidth=1.5, label="start")
    drawing.draw_berth(axes, ship, path.berth)
    if clearance:
        label = f"least clearance, {clearance.distance_m:.2f} m"
        drawing.draw_hull(axes, ship, clearance.pose, edgecolor=RED, linewidth=1.2, label=label)
    track = np.column_stack((path.y, path.x))
    around = 1.2 * ship.length_m  # so that the nearest obstacles show
    axes.update_datalim([track.min(axis=0) - around, track.max(axis=0) + around])
    axes.autoscale_view()
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
