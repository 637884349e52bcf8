"""The simulated ship, its devices, scenarios and benchmarks."""
