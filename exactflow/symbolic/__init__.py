"""Answers as formulas, for networks whose numbers are rational functions of one parameter.

Each function cuts the parameter's interval into regimes, and gives the answer in each as sympy
expressions. `solve` describes the arguments that they share.

A call ends after ``max_samples`` runs on open intervals, after ``time_limit`` seconds, or at
Ctrl-C. What was found is kept, and the rest of the interval is listed as open.
"""

from exactflow.symbolic._anarchy import OptimumRegime, RatioRegime
from exactflow.symbolic._nash import NashRegime, PhaseFormulas
from exactflow.symbolic._piecewise import to_piecewise
from exactflow.symbolic._questions import braess_ratio, price_of_anarchy, social_optimum, solve
from exactflow.symbolic._regimes import OpenPart, Regimes

__all__ = [
    "NashRegime",
    "OpenPart",
    "OptimumRegime",
    "PhaseFormulas",
    "RatioRegime",
    "Regimes",
    "braess_ratio",
    "price_of_anarchy",
    "social_optimum",
    "solve",
    "to_piecewise",
]
