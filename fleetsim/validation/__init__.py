"""Checks of the agents and the planner against five published models, one module a paper."""
