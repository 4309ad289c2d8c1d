"""Running programs, with a time limit and an expected exit status."""

import contextlib
import json
import os
import re
import shlex
import signal
import subprocess
import time
from dataclasses import dataclass

from .build import VKTRAIL
from .environment import environment

UNKNOWN_QUERY = re.compile(r"vkGetPhysicalDevice.*(unknown VkStructureType|does not fall within)")


@dataclass
class Result:
    returncode: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)

    @property
    def json_lines(self):
        return [json.loads(line) for line in self.stdout.splitlines()]

    @property
    def validation_errors(self):
        """The set of rule names, such as VUIDs, that a validation layer reported as errors. Queries
        about what the driver offers, and the layer is too old to know, do not count."""
        errors = re.findall(r"Validation Error: \[ (\S+) \](.*)", self.stdout + self.stderr)
        return {rule for rule, text in errors if not UNKNOWN_QUERY.search(text)}

    @property
    def memory_reports(self):
        """What a fake GPU printed for each device that allocated, under VKT_FAKE_GPU_REPORT."""
        reports = map(json.loads, re.findall(r"fake GPU: report: (.*)", self.stderr))
        return [report for report in reports if report["peak_allocated"]]

    @property
    def results(self):
        """The (name, hash) pairs that a tests/kit program reported, in order."""
        return re.findall(r"^result (.+) ([0-9a-f]{16})$", self.stdout, re.MULTILINE)


def unshare(*options):
    """The words that run a command in new namespaces. Root needs no user namespace, and cannot
    have one in a chroot."""
    return ["unshare", *["--map-root-user"] * (os.geteuid() != 0), *options]


def start(command, *, offline=False, cwd=None, stdin=subprocess.DEVNULL, **options):
    """Starts a process in a group of its own, with text pipes. End it with `stop`.

    `offline` leaves it without a network. The other options are those of `environment`.
    """
    words = [str(word) for word in command]
    if offline:
        words = [*unshare("--net"), *words]
    return subprocess.Popen(
        words, env=environment(**options), cwd=cwd, stdin=stdin, stdout=subprocess.PIPE,
        stderr=subprocess.PIPE, text=True, errors="replace", start_new_session=True)


def stop(process):
    """Kills a process from `start` with its children, and returns its Result."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    stdout, stderr = process.communicate()
    return Result(process.returncode, stdout, stderr)


def run(command, *, expect=0, timeout=300, **options):
    """Runs a process to its end. Fails unless the status is `expect`: a number, a tuple of them,
    or None for any. The other options are those of `start`."""
    __tracebackhide__ = True
    process = start(command, **options)
    try:
        stdout, stderr = process.communicate(timeout=timeout)
        result = Result(process.returncode, stdout, stderr)
        allowed = expect if isinstance(expect, tuple) else (expect,)
        if expect is None or result.returncode in allowed:
            return result
        problem = f"exit status {result.returncode}, expected {expect}"
    except subprocess.TimeoutExpired:
        result, problem = stop(process), f"still running after {timeout} s"
    except BaseException:
        stop(process)
        raise
    raise AssertionError(f"{problem}: {shlex.join(process.args)} {options}\n"
                         f"{result.stdout[-3000:]}\n{result.stderr[-3000:]}")


def vktrail(*arguments, **options):
    __tracebackhide__ = True
    return run([VKTRAIL, *arguments], **options)


def capture(trace, command, *flags, **options):
    """vktrail capture -o TRACE FLAGS -- COMMAND"""
    __tracebackhide__ = True
    return vktrail("capture", "-o", trace, *flags, "--", *command, **options)


def replay(trace, *flags, **options):
    """vktrail replay TRACE FLAGS"""
    __tracebackhide__ = True
    return vktrail("replay", trace, *flags, **options)


def wait_until(condition, timeout=120):
    """Polls until `condition()` is true, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"the condition did not hold within {timeout} s"
        time.sleep(0.02)
    return value
