"""Help, mistakes on the command line, and what is made from the same tables as the help."""

import re
import subprocess

import pytest

from harness import SOURCE_DIR, vktrail

COMMANDS = ["capture", "mark", "info", "dump", "devices", "replay", "analyze", "view", "diff",
            "trim", "help"]
TRACE = SOURCE_DIR / "tests/golden/sample.vkt"


def options_of(command):
    text = vktrail(command, "--help").stdout
    return re.findall(r"^  (?:-\w,|   ) (--[\w-]+)", text, re.MULTILINE)


def test_help_lists_every_command():
    listing = vktrail("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    assert re.findall(r"^  (\w+)", listing, re.MULTILINE) == COMMANDS


def test_version():
    assert re.match(r"vktrail \d+\.\d+\.\d+ \(trace format 2,", vktrail("--version").stdout)


@pytest.mark.parametrize("words, cause", [
    (["frobnicate"], 'no command "frobnicate"'),
    (["info"], "needs TRACE"),
    (["info", TRACE, "extra"], 'does not expect "extra"'),
    (["info", TRACE, "--jsn"], "no option --jsn"),
    (["info", TRACE, "--json=1"], "takes no value"),
    (["dump", TRACE, "--frames"], "needs LIST"),
    (["dump", TRACE, "--frames", "x"], "not a list of frames"),
    (["dump", TRACE, "--frames", "99"], "has 4 frames"),
    (["analyze", TRACE, "--fail-on", "all"], "error|warning"),
    (["capture", "-o", "--", "true"], "--output needs"),
    (["info", "\033[2Jmissing"], r"\x1b[2Jmissing"),
])
def test_a_mistake_gets_one_line_and_exit_2(words, cause):
    result = vktrail(*words, expect=2)
    assert result.stdout == "" and result.stderr.count("\n") == 1 and cause in result.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_man_page_has_every_option(command):
    page = subprocess.run(["groff", "-man", "-Tascii", "-ww", "-P-cbou", "-rLL=2000n"], text=True,
                          input=vktrail("help", "--man", command).stdout, capture_output=True)
    assert (page.returncode, page.stderr) == (0, "")
    assert [option for option in options_of(command) if option not in page.stdout] == []


def script_for(shell, tmp_path):
    path = tmp_path / shell
    path.write_text(vktrail("help", "--completion", shell).stdout)
    return path


def bash_completions(script, *words):
    line = '. "$0"; COMP_WORDS=(vktrail "$@"); COMP_CWORD=$#; _vktrail; echo "${COMPREPLY[@]}"'
    return subprocess.check_output(["bash", "-c", line, script, *words], text=True).split()


def fish_completions(script, *words):
    line = f"source $argv[1]; complete --do-complete 'vktrail {' '.join(words)}'"
    output = subprocess.check_output(["fish", "--no-config", "-c", line, script], text=True,
                                     env={"HOME": str(script.parent), "PATH": "/usr/bin"})
    return [completion.split("\t")[0] for completion in output.splitlines()]


@pytest.mark.parametrize("shell, complete",
                         [("bash", bash_completions), ("fish", fish_completions)])
def test_completion(shell, complete, tmp_path):
    script = script_for(shell, tmp_path)
    assert sorted(complete(script, "d")) == ["devices", "diff", "dump"]
    assert complete(script, "diff", "--format", "m") == ["markdown"]
    assert {*complete(script, "replay", "--"), "--help"} == set(options_of("replay"))


def test_zsh_completion_offers_the_options(tmp_path):
    line = ('_arguments() { print -l -- ${@%%\\[*} }; words=(vktrail replay --); CURRENT=3; '
            'source "$0"')
    offered = subprocess.check_output(["zsh", "-fc", line, script_for("zsh", tmp_path)], text=True)
    assert set(offered.split()) == {*options_of("replay"), "*:file:_files"}
