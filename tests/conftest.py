import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **_COMMON)
settings.register_profile("deep", max_examples=3000, derandomize=False, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

_NO_OUTSIDE_DATA = "EXACTFLOW_DATA does not name a folder with cases/, bench/ and roads/"


@pytest.fixture(scope="session")
def outside_data():
    """The folder of networks that may not be redistributed. Tests skip if none is named."""
    folder = os.environ.get("EXACTFLOW_DATA")
    if not folder:
        pytest.skip(_NO_OUTSIDE_DATA)
    if not Path(folder).is_dir():
        pytest.fail(f"EXACTFLOW_DATA is {folder!r}, which is no folder. Correct it or unset it.")
    return Path(folder).resolve()


def _refuse_a_skip(report):
    """Under CI a skip is a failure, unless it is for outside data that nobody supplied."""
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        _, _, reason = report.longrepr
        if os.environ.get("EXACTFLOW_DATA") or _NO_OUTSIDE_DATA not in reason:
            report.outcome = "failed"
            report.longrepr = f"CI is set, so this test may not be skipped. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _refuse_a_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _refuse_a_skip((yield))
