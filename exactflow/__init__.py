"""Nash flows over time with spillback and kinematic waves, exact and verified."""

from importlib import import_module
from typing import TYPE_CHECKING

from exactflow import _display, _version

__version__ = _version.RELEASE

# Objects show themselves through the views, which are loaded only when one is shown.
_display.set_viewer(
    lambda thing, medium: import_module(f"{__name__}._views.viewer").view(thing, medium)
)

# Each name is imported when it is first used, so that a program pays only for what it needs.
_EXPORTS = {
    "_analysis.anarchy": ("braess_ratio", "price_of_anarchy"),
    "_analysis.choices": ("choices", "is_unique"),
    "_analysis.equilibria": ("equilibria",),
    "_analysis.free_flow": ("free_flow_routes",),
    "_analysis.loading": ("load_network", "load_routes", "turning_fractions"),
    "_analysis.optimum": ("social_optimum",),
    "_analysis.regret": ("regret",),
    "_analysis.shrinking.search": ("shrink",),
    "_analysis.solve": ("solve",),
    "_analysis.verify": ("verify",),
    "_errors": ("InputError", "LimitReached", "NotKnownError"),
    "_exact.functions.function": ("Function", "identity", "maximum", "minimum"),
    "_exact.functions.form": ("Piece",),
    "_exact.functions.suprema": ("Supremum",),
    "_exact.numbers": ("INFINITY", "to_fraction"),
    "_flow.flow": ("FlowOverTime",),
    "_formats.demand.routes": ("read_routes",),
    "_formats.networks.graphs": ("to_networkx",),
    "_formats.networks.reader": ("from_networkx", "read"),
    "_formats.results.solution": ("read_flow", "read_solution", "write"),
    "_formats.results.tables": ("records",),
    "_model.arc": ("Arc",),
    "_model.trips": ("Trip",),
    "_model.claims": ("Event", "Repeat"),
    "_model.network": ("Network",),
    "_model.routes": ("Route",),
    "_model.street": ("street_arc",),
    "_results.loaded": ("LoadedFlow",),
    "_results.long_run": ("LongRun",),
    "_results.nash": ("NashFlow",),
    "_results.optimum": ("SocialOptimum",),
    "_results.phase": ("Phase",),
    "_results.regret": ("Regret",),
    "_thin.problem": ("ThinArc", "ThinFlow", "ThinFlowProblem", "ThinFlowSet", "thin_flows"),
    "_verification": ("Verdict", "Violation"),
    "_views.latex": ("to_latex",),
    "_views.page.document": ("to_html",),
    "_views.python": ("to_python",),
}
_SUBMODULES = ("catalogue", "corpus", "generators", "plots", "strategies", "symbolic")
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:
    from exactflow import catalogue as catalogue
    from exactflow import corpus as corpus
    from exactflow import generators as generators
    from exactflow import plots as plots
    from exactflow import strategies as strategies
    from exactflow import symbolic as symbolic
    from exactflow._analysis.anarchy import braess_ratio as braess_ratio
    from exactflow._analysis.anarchy import price_of_anarchy as price_of_anarchy
    from exactflow._analysis.choices import choices as choices
    from exactflow._analysis.choices import is_unique as is_unique
    from exactflow._analysis.equilibria import equilibria as equilibria
    from exactflow._analysis.free_flow import free_flow_routes as free_flow_routes
    from exactflow._analysis.loading import load_network as load_network
    from exactflow._analysis.loading import load_routes as load_routes
    from exactflow._analysis.loading import turning_fractions as turning_fractions
    from exactflow._analysis.optimum import social_optimum as social_optimum
    from exactflow._analysis.regret import regret as regret
    from exactflow._analysis.shrinking.search import shrink as shrink
    from exactflow._analysis.solve import solve as solve
    from exactflow._analysis.verify import verify as verify
    from exactflow._errors import InputError as InputError
    from exactflow._errors import LimitReached as LimitReached
    from exactflow._errors import NotKnownError as NotKnownError
    from exactflow._exact.functions.form import Piece as Piece
    from exactflow._exact.functions.function import Function as Function
    from exactflow._exact.functions.function import identity as identity
    from exactflow._exact.functions.function import maximum as maximum
    from exactflow._exact.functions.function import minimum as minimum
    from exactflow._exact.functions.suprema import Supremum as Supremum
    from exactflow._exact.numbers import INFINITY as INFINITY
    from exactflow._exact.numbers import to_fraction as to_fraction
    from exactflow._flow.flow import FlowOverTime as FlowOverTime
    from exactflow._formats.demand.routes import read_routes as read_routes
    from exactflow._formats.networks.graphs import to_networkx as to_networkx
    from exactflow._formats.networks.reader import from_networkx as from_networkx
    from exactflow._formats.networks.reader import read as read
    from exactflow._formats.results.solution import read_flow as read_flow
    from exactflow._formats.results.solution import read_solution as read_solution
    from exactflow._formats.results.solution import write as write
    from exactflow._formats.results.tables import records as records
    from exactflow._model.arc import Arc as Arc
    from exactflow._model.claims import Event as Event
    from exactflow._model.claims import Repeat as Repeat
    from exactflow._model.network import Network as Network
    from exactflow._model.routes import Route as Route
    from exactflow._model.street import street_arc as street_arc
    from exactflow._model.trips import Trip as Trip
    from exactflow._results.loaded import LoadedFlow as LoadedFlow
    from exactflow._results.long_run import LongRun as LongRun
    from exactflow._results.nash import NashFlow as NashFlow
    from exactflow._results.optimum import SocialOptimum as SocialOptimum
    from exactflow._results.phase import Phase as Phase
    from exactflow._results.regret import Regret as Regret
    from exactflow._thin.problem import ThinArc as ThinArc
    from exactflow._thin.problem import ThinFlow as ThinFlow
    from exactflow._thin.problem import ThinFlowProblem as ThinFlowProblem
    from exactflow._thin.problem import ThinFlowSet as ThinFlowSet
    from exactflow._thin.problem import thin_flows as thin_flows
    from exactflow._verification import Verdict as Verdict
    from exactflow._verification import Violation as Violation
    from exactflow._views.latex import to_latex as to_latex
    from exactflow._views.page.document import to_html as to_html
    from exactflow._views.python import to_python as to_python
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name in _SUBMODULES:
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__():
        return __all__
