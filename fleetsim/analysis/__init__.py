"""The planner's view: equilibria, optimal paths, calibration and fitting."""
