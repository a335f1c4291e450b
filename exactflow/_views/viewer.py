"""Which view shows which object: the other end of the hook in `exactflow._display`."""

from exactflow._display import Medium
from exactflow._exact.functions.function import Function
from exactflow._exact.functions.suprema import Supremum
from exactflow._flow.flow import FlowOverTime
from exactflow._model.claims import Repeat, Repeats
from exactflow._model.network import Network
from exactflow._results.long_run import LongRun
from exactflow._results.nash import NashFlow
from exactflow._results.phase import Phase
from exactflow._results.regret import Regret
from exactflow._thin.problem import ThinFlowProblem
from exactflow._thin.thin_flow import ThinFlow
from exactflow._verification.verdict import Verdict, Violation
from exactflow._views import answers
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
        case Function() as function, "html":
            return answers.function_html(function)
        case Verdict() as verdict, "html":
            return answers.verdict_html(verdict)
        case Violation() as violation, "html":
            return answers.violation_html(violation)
        case Supremum() as bound, "html":
            return answers.supremum_html(bound)
        case Repeat() as repeat, "html":
            return answers.repeats_html([repeat])
        case Repeats() as repeats, "html":
            return answers.repeats_html(repeats)
        case LongRun() as long_run, "html":
            return answers.long_run_html(long_run)
        case Regret() as regret, "html":
            return answers.regret_html(regret)
        case Network() | ThinFlowProblem() | NashFlow() | FlowOverTime() as example, "python":
            return to_python(example)
    if (sections := regimes.sections_of(thing)) is not None:
        if medium == "html":
            return regimes.regimes_html(sections)
        return "\n\n".join(map(regimes.section_text, sections))
    raise TypeError(f"No view shows a {type(thing).__name__} as {medium}.")
