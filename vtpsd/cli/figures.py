"""A run's figures, for people."""

from vtpsd.recording.figures import Figures


def print_figures(figures: Figures) -> None:
    print(f"  {'Arrived':<26}{'yes' if figures.arrived else 'NO'}")
    for name, value, form in (
        ("Overshoot", figures.overshoot_m, "{:.3f} m"),
        ("Settled after", figures.settle_time_s, "{:.1f} s"),
        ("Furthest off the path", figures.cross_track_max_m, "{:.3f} m"),
        ("Holding, RMS", figures.hold_rms_m, "{:.3f} m"),
        ("Holding, worst", figures.hold_max_m, "{:.3f} m"),
        ("Holding, worst heading", figures.heading_max_deg, "{:.2f} deg"),
        ("Holding, rudder travel", figures.rudder_travel_deg_s, "{:.1f} deg/s"),
    ):
        print(f"  {name:<26}{'-' if value is None else form.format(value)}")
