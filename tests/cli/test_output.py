"""Output that is interrupted or cannot be written, and unusual paths and locales."""

import shutil
import signal
import subprocess

import pytest

from harness import (SOURCE_DIR, VKTRAIL, capture, environment, program, replay, run, start,
                     unshare, vktrail, wait_until)

TRACE = SOURCE_DIR / "tests/golden/sample.vkt"
WRITERS = {
    "analyze": ["analyze", TRACE, "-o", "out"],
    "trim": ["trim", TRACE, "--frames", "2-3", "-o", "out"],
    "diff": ["diff", TRACE, TRACE.with_suffix(".db"), "--format", "html", "-o", "out"],
    "screenshots": ["replay", TRACE, "--screenshots", "1", "--output", "."],
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_leaves_nothing(name, tmp_path):
    script = """mount -t tmpfs -o size=4k none "$PWD" && cd "$PWD" && echo > filler &&
        "$@" > /dev/null; status=$?; ls -A; exit $status"""
    result = run([*unshare("--mount"), "sh", "-c", script, "sh", VKTRAIL, *WRITERS[name]],
                 expect=(2, 3), cwd=tmp_path)
    assert "No space left" in result.stderr or "disk is full" in result.stderr
    assert result.stdout == "filler\n"


@pytest.mark.parametrize("name", ["analyze", "trim", "diff"])
def test_a_limit_on_file_size_is_a_message_and_no_signal(name, tmp_path):
    """Not screenshots: SwiftShader and lavapipe 25 keep memory in files, and die of the limit."""
    result = run(["prlimit", "--fsize=500", VKTRAIL, *WRITERS[name]],
                 expect=(2, 3) if name == "trim" else 2, cwd=tmp_path,
                 env={"MESA_SHADER_CACHE_DISABLE": "true"})
    assert ("cannot write out" if name == "analyze" else "cannot") in result.stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", ["info", "dump"])
def test_results_that_cannot_be_written_are_exit_2(command):
    result = run(["sh", "-c", '"$@" >/dev/full', "sh", VKTRAIL, command, TRACE], expect=2)
    assert "No space left" in result.stderr


def test_a_closed_pipe_ends_quietly():
    process = subprocess.Popen([VKTRAIL, "dump", TRACE], env=environment(), stdout=subprocess.PIPE,
                               stderr=subprocess.PIPE)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_the_old_output(number, tmp_path):
    trace, folder = tmp_path / "long.vkt", tmp_path / "out"
    run([program("hour_trace"), trace, "--frames", "10000", "--vary"])
    folder.mkdir()
    shutil.copy(TRACE.with_suffix(".db"), folder / "a.db")
    process = start([VKTRAIL, "analyze", trace, "-o", folder / "a.db"])
    wait_until(lambda: len(list(folder.iterdir())) > 1)
    process.send_signal(number)
    process.communicate()
    assert process.returncode == 128 + number
    assert [path.name for path in folder.iterdir()] == ["a.db"]
    assert (folder / "a.db").read_bytes() == TRACE.with_suffix(".db").read_bytes()


@pytest.fixture(scope="module")
def turkish(tmp_path_factory):
    """A locale with a decimal comma, an odd letter i, and no UTF-8."""
    folder = tmp_path_factory.mktemp("locale")
    subprocess.run(["localedef", "-i", "tr_TR", "-f", "ISO-8859-9", folder / "tr_TR"], check=True)
    return {"LOCPATH": folder, "LC_ALL": "tr_TR"}


def test_any_path_and_locale(turkish, tmp_path):
    folder = tmp_path / "çalışma 'dizini' 日本 ?%#"
    folder.mkdir()
    trace, part = folder / "ilk iz.vkt", folder / "kısa iz.vkt"
    options = {"env": {**turkish, "VKT_TEST_SECRET": "swordfish"}, "cwd": folder}
    capture(trace, [program("framegraph"), "--frames", "3", "--size", "64x48"], display=True,
            **options)
    assert vktrail("info", trace, "--json", **options).json["frames"] == 3
    assert vktrail("dump", trace, **options).stdout == vktrail("dump", trace).stdout
    replay(trace, "--screenshots", "last", "--output", folder / "resim ler", **options)
    assert (folder / "resim ler/frame-3.png").exists()
    vktrail("analyze", trace, **options)
    vktrail("trim", trace, "--frames", "2-3", "-o", part, **options)
    vktrail("diff", folder / "ilk iz.db", trace, **options)
    assert b"swordfish" not in subprocess.check_output(["lz4", "-dc", trace])


def test_what_a_layer_prints_stays_out_of_json():
    """Debian's validation layer prints to standard output, and is told to report its start."""
    noisy = {"gpu": "swiftshader", "validation": "debian",
             "env": {"VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_BEST_PRACTICES_EXT",
                     "VK_KHRONOS_VALIDATION_REPORT_FLAGS": "info,warn,perf,error"}}
    trace = SOURCE_DIR / "tests/golden/sample.vkt"
    for command in (["devices", "--json"], ["replay", trace, "--check", "--json"]):
        assert vktrail(*command, **noisy).json
