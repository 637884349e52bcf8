"""The offline planner: a search finds the way through, and optimal control makes it sailable."""
