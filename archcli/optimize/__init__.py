"""Bounded, constrained maximisation from one start or many. Knows no model."""

from archcli.optimize.local import maximize, maximize_nearby, screen
from archcli.optimize.multistart import MultiStart, better
from archcli.optimize.problem import Evaluator, Objective, Point, Rivals, Solution, python_evaluator

__all__ = [
    "Evaluator",
    "MultiStart",
    "Objective",
    "Point",
    "Rivals",
    "Solution",
    "better",
    "maximize",
    "maximize_nearby",
    "python_evaluator",
    "screen",
]
