"""The event loop around the core: ports, ticker, watchdog and services."""
