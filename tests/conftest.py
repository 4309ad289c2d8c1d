"""Options for every pytest file. The tools that tests use are in the `harness` package."""

import os

import pytest

pytest.register_assert_rewrite("harness")

OPTIONAL_MARKERS = {
    "games": ("VKT_TEST_GAMES", "runs SuperTuxKart"),
    "vulkan14": ("VKT_TEST_VULKAN14", "needs the headers and the lavapipe of Debian 13"),
}


def pytest_configure(config):
    for name, (variable, meaning) in OPTIONAL_MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}; selected by {variable}=1")


def pytest_collection_modifyitems(config, items):
    off = [name for name, (variable, _) in OPTIONAL_MARKERS.items()
           if os.environ.get(variable) != "1"]
    dropped = [item for item in items if any(item.get_closest_marker(name) for name in off)]
    items[:] = [item for item in items if item not in dropped]
    config.hook.pytest_deselected(items=dropped)
    config.only_optional_tests = bool(dropped) and not items


def pytest_sessionfinish(session, exitstatus):
    """A file that holds only optional tests is not a failure of the default run."""
    if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and session.config.only_optional_tests:
        session.exitstatus = pytest.ExitCode.OK
