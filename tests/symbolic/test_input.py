import json

import pytest
import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st
from sympy import FiniteSet, Interval, oo

import exactflow as ef
from exactflow import catalogue, symbolic
from exactflow._cli import main
from exactflow.symbolic._grammar import Expression
from tests.symbolic.families import anarchy, introductory


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - eps - 2", -4),
        ("12/eps/2", 2),
        ("-eps^2", -9),
        ("2*-eps", -6),
        ("(1 + eps)**2 / 0.5", 32),
        ("eps^-1 + eps**(-2) + eps^0", mpq(13, 9)),
        (" 1e-1*eps+.5 ", mpq(4, 5)),
        ("-" * 900 + "eps", 3),
        ("+".join(["eps"] * 250), 750),
    ],
)
def test_expressions(text, value):
    assert Expression(text, "eps", "here")(mpq(3)) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends where a number or eps"),
        ("2eps", "has 'eps' where an operator"),
        ("epsilon", "has 'epsilon' where a number or eps"),
        ("sqrt(eps)", "has 'sqrt'"),
        ("eps.real", "has '.'"),
        ("__import__('math')", "has '__import__'"),
        ("(eps", "ends where an operator or"),
        ("eps^eps", "whole exponent"),
        ("eps^(1/2)", "whole exponent"),
        ("eps^2^3", "where an operator"),
        ("eps^21", "degree 20"),
        ("((eps^3)^3)^3", "degree 20"),
        ("+".join(f"1/(eps+{k})" for k in range(21)), "degree 20"),
        ("eps*9^999999999999", "4,000 bits"),
        ("eps*0^999999999999", "4,000 bits"),
        ("eps*1e99999", "4,000 bits"),
        ("eps*1e999999999", "exponent"),
        ("(" * 31 + "eps" + ")" * 31, "30 levels"),
        ("eps" + " " * 1000, "1,000 characters"),
        ("eps + 1/0", "divides by zero"),
    ],
)
def test_bad_expressions_are_refused_with_their_place(text, message):
    with pytest.raises(ef.InputError, match=f"Arc 'e2': outflow_capacity.*{message}"):
        symbolic.solve(introductory(text), "eps", (0, 1))


@given(st.lists(st.sampled_from([*"+-*/^() 012.", "eps", "**", "e", "\N{SUPERSCRIPT TWO}"])))
def test_any_text_gives_a_rational_or_an_input_error(tokens):
    try:
        value = Expression("".join(tokens), "eps", "here")(mpq(2))
    except ef.InputError as error:
        assert str(error).startswith("here: ")
    else:
        assert type(value) is mpq


@pytest.mark.parametrize(
    ("interval", "expected"),
    [
        ((1, 2), Interval.open(1, 2)),
        ([1, "2"], Interval(1, 2)),
        (" (1, 4/2] ", Interval.Lopen(1, 2)),
        ("[3, inf]", Interval(3, oo)),
        ((3, ef.INFINITY), Interval.open(3, oo)),
        (Interval.Ropen(1, 2), Interval.Ropen(1, 2)),
        ("[2, 2]", FiniteSet(2)),
        (FiniteSet(2), FiniteSet(2)),
        ("(-inf, 2)", Interval.open(0, 2)),
        ((-float("inf"), 0.5), Interval.open(0, sympy.S.Half)),
    ],
)
def test_intervals(interval, expected):
    assert [r.interval for r in symbolic.solve(anarchy(), "eps", interval)] == [expected]


def test_sympy_expressions_and_symbols_go_in():
    symbol = sympy.Symbol("eps", positive=True)
    regimes = symbolic.solve(introductory(1 / symbol**2 + 2), symbol, (2, 3))
    assert regimes[0].long_run.throughput.free_symbols == {symbol}
    assert regimes.network(2).arc("e2").outflow_capacity == mpq(9, 4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((anarchy(), "eps", (1, 1)), "empty"),
        ((anarchy(), "eps", "0..1"), "Write it like"),
        ((anarchy(), "eps", ("inf", 1)), "lower end cannot be unbounded"),
        ((anarchy(), "eps", (-2, 0)), "outflow_capacity is eps"),
        ((anarchy(), "inf", (0, 1)), "Give a name"),
        ((anarchy(), 3, (0, 1)), "Give a name"),
        ((anarchy(), "x", (0, 1)), "has 'eps' where a number or x"),
        ((introductory(2), "eps", (0, 1)), "No number depends on 'eps'"),
        ((catalogue.network("anarchy"), "eps", (0, 1)), "to_dict"),
        (([], "eps", (0, 1)), "keys and values"),
        (({**anarchy(), "sink": "u"}, "eps", (0, 1)), "no arc starts or ends at 'u'"),
        (({**anarchy(), "arcs": 3}, "eps", (0, 1)), "Give a list"),
        (({**anarchy(), "inflow": [[[["eps"]]]]}, "eps", (0, 1)), "from_time, value"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ef.InputError, match=message):
        symbolic.solve(*arguments)


def test_the_commands_exit_statuses(tmp_path, capsys):
    file = tmp_path / "family.json"
    file.write_text(json.dumps(anarchy()))
    command = ["symbolic", str(file), "eps", "(0, 9)"]
    assert main(command) == 0
    assert "eps/(3 - eps)" in capsys.readouterr().out
    assert main([*command, "--max-samples", "1"]) == 3
    assert "Left open: the limit on samples" in capsys.readouterr().out
    for setting in ("e9.storage=eps", "e2.storag=eps", "storage=eps", "e2.storage"):
        assert main([*command, "--set", setting]) == 2
    family = [str(file), "--parameter", "eps", "--interval", "(0, 1)"]
    assert main(["anarchy", *family, "--without", "e2", "--set", "inflow=2"]) == 0
    assert "2/eps" in capsys.readouterr().out
    assert main(["optimum", *family, "--sink", "v"]) == 2
