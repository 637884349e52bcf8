"""`vtpsd bench`: the control laws by default; `faults` and `realtime` by name."""

import typer

from vtpsd.cli import bench_faults, bench_laws, bench_realtime

command = typer.Typer()
command.callback(invoke_without_command=True)(bench_laws.command)
command.command("faults")(bench_faults.command)
command.command("realtime")(bench_realtime.command)
