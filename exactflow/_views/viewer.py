"""Which view shows which object: the other end of the hook in `exactflow._display`."""

from exactflow._display import Medium
from exactflow._flow.flow import FlowOverTime
from exactflow._model.network import Network
from exactflow._results.nash import NashFlow
from exactflow._results.phase import Phase
from exactflow._thin.problem import ThinFlowProblem
from exactflow._thin.thin_flow import ThinFlow
from exactflow._views.python import to_python
from exactflow._views.tables import notebook, regimes, text


def view(thing: object, medium: Medium) -> str:
    match thing, medium:
        case NashFlow() as nash, "text":
            return text.report(nash)
        case NashFlow() as nash, "html":
            return notebook.nash_flow_html(nash)
        case Network() as network, "html":
            return notebook.network_html(network)
        case Phase() as phase, "html":
            return notebook.phase_html(phase)
        case ThinFlow() as thin_flow, "html":
            return notebook.thin_flow_html(thin_flow)
        case Network() | ThinFlowProblem() | NashFlow() | FlowOverTime() as example, "python":
            return to_python(example)
    if (sections := regimes.sections_of(thing)) is not None:
        if medium == "html":
            return regimes.regimes_html(sections)
        return "\n\n".join(map(regimes.section_text, sections))
    raise TypeError(f"No view shows a {type(thing).__name__} as {medium}.")
