import shutil
import subprocess

import pytest

import exactflow as ef
from exactflow._views.tables import tex
from tests.views import examples
from tests.views.examples import solved


@pytest.fixture
def printed(tmp_path):
    """Compiles a document, and gives the text of the PDF without white space."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex or pdftotext is not on the PATH, so the LaTeX is not compiled")

    def compile_and_read(source):
        (tmp_path / "a.tex").write_text(source, encoding="ascii")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout
        text = subprocess.check_output(["pdftotext", "-raw", "a.pdf", "-"], cwd=tmp_path, text=True)
        return "".join(text.split())

    return compile_and_read


def test_the_phase_table_has_the_known_fractions_and_compiles(printed):
    source = ef.to_latex(solved("zeno"))
    assert r"6 & $\frac{115}{38}$ & $\frac{225}{38}$ & $\frac{4}{3}$ & $4$" in source
    assert "Zenopoint115/38" in printed(source)


def test_a_long_table_runs_over_pages(printed):
    text = printed(ef.to_latex(examples.many_phases(70)))
    assert text.count("fromparticle") > 1 and "never" in text


def test_a_thin_flow_tells_its_classes_apart_and_compiles(printed):
    source = ef.to_latex(solved("periodic").phases[7])
    arrows = [line for line in source.splitlines() if "->" in line]
    classes = [", full=", ", resetting]", ", active]", ", inactive]"]
    assert [sum(kind in arrow for arrow in arrows) for kind in classes] == [2, 2, 2, 1]
    assert "Phase8" in printed(source)


def test_fragments_need_only_what_they_name_and_names_stay_text(printed):
    awkward, huge = examples.awkward(), examples.beyond_floats()
    foreign = examples.fork(("Köln", "αΩ", "中"), ("[x]--y", '"q`', "*ß|"))
    loops = [ef.Arc(*ends, transit_time=1, outflow_capacity=1) for ends in ("st", "ts", "tt")]
    looped = ef.solve(ef.Network(source="s", sink="t", inflow=2, arcs=loops))
    subjects = [
        part for nash in (awkward, huge, foreign, looped) for part in (nash, nash.phases[-1])
    ]
    subjects += [awkward.phases[0].problem.solve(), solved("zeno", horizon=0)]
    fragments = [ef.to_latex(subject, fragment=True) for subject in subjects]
    needs = {fragment.splitlines()[0] for fragment in fragments}
    assert needs == {"% Needs no package.", r"% Needs \usepackage{tikz}."}
    text = printed(
        "\\documentclass{article}\\usepackage{tikz}\\setlength{\\textwidth}{18cm}\n"
        "\\begin{document}\n" + "\n\n".join(fragments) + "\\end{document}"
    )
    # LaTeX's default font draws an underscore as a rule, which has no text.
    for name in (
        "</script>",
        "ab&c",
        "$x$<!--100%",
        "<imgsrc=x>",
        "\\bad{#1",
        "[x]--y",
        "[U+4E2D]",
    ):
        assert name in text


@pytest.mark.parametrize(
    ("name", "written"),
    [("a_b & c", r"a\_b \& c"), ("$x", r"\$x"), ("Köln λ", r"K\"{o}ln $\lambda$"), ("1-2", "1-2")],
)
def test_names_are_escaped(name, written):
    assert tex.text(name) == written


def test_other_things_are_refused():
    with pytest.raises(ef.InputError, match="Give a Nash flow, a phase, a thin flow or regimes"):
        ef.to_latex(solved("zeno").network)


def test_words_stand_left_and_numbers_right():
    tables = ef.to_latex(examples.two_destinations()).split(r"\begin{tabular}")[1:]
    trips, phases = (table.splitlines()[0] for table in tables)
    assert trips == "{llrrrrr}"
    assert phases.replace("r", "") == "{l}" and phases.endswith("rl}")
