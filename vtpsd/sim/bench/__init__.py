"""The benchmarks: control laws, fault handling and timing."""
