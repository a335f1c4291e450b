import runpy
from pathlib import Path


def test_the_script_whose_types_are_checked_also_runs():
    names = runpy.run_path(str(Path(__file__).with_name("user_script.py")))
    assert names["arrival"] == 3.5
