import re

import pytest
from hypothesis import Phase, given, settings

import exactflow as ef
from exactflow import catalogue, strategies

NETWORKS = strategies.networks(max_extra_arcs=3, schedules=True, blockable_source=True)
TRIPS = strategies.networks(max_extra_arcs=2, schedules=True, max_origins=2, max_destinations=2)
EXAMPLES = {
    "ef.Network(": NETWORKS,
    "ef.ThinFlowProblem(": strategies.thin_flow_problems(),
    "ef.solve(": strategies.nash_flows(NETWORKS, max_phases=4),
    "ef.load_network(": strategies.feasible_flows(NETWORKS, horizon=12),
    "ef.load_routes(": strategies.feasible_flows(TRIPS.filter(lambda n: n.trips[1:]), horizon=12),
}


def pasted(code):
    return eval(code, {"ef": ef})


@pytest.mark.parametrize("start", EXAMPLES)
def test_a_drawn_example_is_one_call_that_builds_it_again(start):
    @settings(max_examples=25)
    @given(EXAMPLES[start])
    def check(example):
        code = ef.to_python(example)
        assert code.startswith(start) and pasted(code) == example

    check()


@pytest.mark.parametrize("start", EXAMPLES)
def test_the_report_of_hypothesis_can_be_pasted(start):
    seen = []

    @settings(phases=[Phase.generate])
    @given(EXAMPLES[start])
    def claim(example):
        seen.append(example)
        assert len(getattr(example, "network", example).arcs) < 3

    with pytest.raises(AssertionError) as failure:
        claim()
    report = "\n".join(failure.value.__notes__)
    call = re.search(r"claim\(.*^\)", report, re.DOTALL | re.MULTILINE).group()
    assert start in call
    assert eval(call, {"ef": ef, "claim": lambda example: example}) == seen[-1]


def test_other_printers_keep_the_short_form():
    class Printer(list):
        text = list.append

    network, printer = catalogue.network("braess"), Printer()
    network._repr_pretty_(printer, False)
    assert printer == [repr(network)]


def test_names_stay_text_and_long_numbers_stay_whole():
    names = ['a"b\\', "12", "Straße 🚗\u2028", "')#"]
    arcs = [
        ef.Arc(names[0], names[1], id="7", transit_time=10**5000, outflow_capacity="1/3"),
        ef.Arc(names[1], names[2], id=names[3], transit_time=0, outflow_capacity=1,
               inflow_capacity=[(0, "inf"), ("5/2", 2)]),
    ]  # fmt: skip
    network = ef.Network(source=names[0], sink=names[2], inflow=[(0, 1), (2, 0)], arcs=arcs)
    several = ef.Network(arcs=arcs, trips=[ef.Trip(name, names[2], 1) for name in names[:2]])
    for thing in (network, several):
        assert pasted(ef.to_python(thing)) == thing


@pytest.mark.parametrize("name", ["zeno", "periodic", "non-unique", "braess"])
@pytest.mark.parametrize("options", [{}, {"horizon": 7}, {"max_phases": 1}, {"select": "least"}])
def test_any_nash_flow_and_its_rates_are_built_again(name, options):
    nash = ef.solve(catalogue.network(name), **options)
    assert pasted(ef.to_python(nash)) == nash
    assert pasted(ef.to_python(nash.flow)) == nash.flow


def test_a_nash_flow_that_solve_does_not_give_is_written_out():
    network = catalogue.network("non-unique")
    flows = [ef.solve(network, select=select) for select in ("greatest", "least")]
    other = next(nash for nash in flows if nash != ef.solve(network))
    assert ef.to_python(other).startswith("ef.NashFlow.from_dict(")


def test_other_things_are_refused():
    with pytest.raises(ef.InputError, match="Give a network"):
        ef.to_python("braess")
