"""Options for every pytest file. The tools that tests use are in the `harness` package."""

import os

import pytest

pytest.register_assert_rewrite("harness")

from harness.newest import lacking  # noqa: E402


def pytest_configure(config):
    config.addinivalue_line("markers", "games: runs SuperTuxKart; selected by VKT_TEST_GAMES=1")
    config.addinivalue_line("markers", "vulkan14(headers=341): needs conda-forge's drivers, and "
                                       "a build with Vulkan headers of that revision")
    config.left_out = {}  # (test function, what it lacks) -> its cases
    config.only_optional_tests = False


def is_selected(item):
    if item.get_closest_marker("games") and os.environ.get("VKT_TEST_GAMES") != "1":
        return False
    marker = item.get_closest_marker("vulkan14")
    need = marker and lacking(**marker.kwargs)
    if need:
        item.config.left_out.setdefault((item.nodeid.partition("[")[0], need), []).append(item)
    return not need


def pytest_collection_modifyitems(config, items):
    dropped = [item for item in items if not is_selected(item)]
    items[:] = [item for item in items if item not in dropped]
    config.hook.pytest_deselected(items=dropped)
    config.only_optional_tests = bool(dropped) and not items


def pytest_terminal_summary(terminalreporter, config):
    for (function, need), cases in config.left_out.items():
        terminalreporter.line(f"left out: {len(cases)} of {function}, for lack of {need}")


def pytest_sessionfinish(session, exitstatus):
    """A file that holds only optional tests is not a failure of the default run."""
    if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and session.config.only_optional_tests:
        session.exitstatus = pytest.ExitCode.OK
