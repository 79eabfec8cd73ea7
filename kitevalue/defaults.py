"""Defaults that the command line shows, kept apart so that `--help` imports no solver."""

SOLVE_BUDGET = 200
TRAINING_MINUTES, PUMPING_TRAINING_MINUTES = 10.0, 30.0
