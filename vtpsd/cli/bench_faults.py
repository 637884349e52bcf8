"""`vtpsd bench faults`."""

from typing import Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table

from vtpsd.cli.options import ConfigOption, JsonOption, SetOption, print_json
from vtpsd.cli.progress import progress_bar
from vtpsd.config.load import parse_overrides
from vtpsd.sim.bench.endurance import keep_watch, watches
from vtpsd.sim.bench.pool import on_all_cores
from vtpsd.sim.bench.tally import Tally, tally
from vtpsd.sim.bench.trials import run_trial, trials
from vtpsd.sim.scenario import load_scenario


def command(
    runs: Annotated[int, typer.Option(min=1, max=10**6, help="Each injects one fault.")] = 1175,
    hours: Annotated[float, typer.Option(min=0, max=1e4, help="Sailed without a fault.")] = 24.0,
    config: ConfigOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Inject every fault in every mode, at random moments, in simulation.

    Exits 1 for a command beyond its limits, or a failsafe that was missed or false.
    """
    overrides = parse_overrides(assignments or ())
    load_scenario("hold").config(config, overrides)  # a bad file is reported once, and at once
    with progress_bar("Injecting faults") as progress:
        verdicts = on_all_cores(run_trial, trials(runs, config, overrides), progress)
    with progress_bar("Sailing without faults") as progress:
        logbooks = on_all_cores(keep_watch, watches(hours, config, overrides), progress)
    result = tally(verdicts, logbooks)
    if as_json:
        print_json(result.as_dict())
    else:
        _print(result)
    if not result.passed:
        raise typer.Exit(1)


def _print(result: Tally) -> None:
    names = "Runs", "Seen", "Median", "Worst", "Plain", "Failed"
    numbers = (Column(name, justify="right") for name in names)
    table = Table("Simulated fault", *numbers, box=box.SIMPLE_HEAD, pad_edge=False)
    for row in result.faults:
        times = (
            "" if time is None else f"{time:.2f}"
            for time in (row.median_s, row.worst_s, row.worst_plain_s)
        )
        table.add_row(row.fault, str(row.runs), str(row.detected), *times, str(row.failed))
    Console().print(table)
    print("Median and Worst are seconds from injection to alarm. Some faults show only as the ship")
    print("moves, or not at all in that mode; Plain is the worst time from when they did.")
    print(f"Commands outside the range or rate limits: {result.violations} of {result.commands}")
    print(f"Missed failsafes: {result.missed_failsafes} in {result.runs} runs")
    print(f"Failsafes for one bad receiver of three: {result.one_receiver_failsafes}")
    print(f"Largest step in the position as one left or rejoined: {result.position_step_m:.3f} m")
    print(f"False failsafes in {result.hours:.1f} hours: {result.false_failsafes}")
    for failure in result.failures:
        print(f"FAILED: {failure}")
