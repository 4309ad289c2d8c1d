"""Runs of several processes, as under Wine, Steam and gamescope."""

import shlex
import shutil
import signal
import subprocess

import pytest
from harness import VKTRAIL, capture, program, run, start, stop, unshare, vktrail, wait_until
from subjects import INSTALLED, files_in, info, messages, names_in, subject


def line(*words):
    return shlex.join(map(str, subject(*words)))


def presents(count):
    return f"echo {count} | {line('frames')}"


def notes(trace, name):
    return [record["args"] for record in vktrail("dump", "--notes", trace).json_lines
            if record["name"] == name]


def frames_by_name(folder):
    """The frames of a.vkt, and those of the other traces."""
    others = sorted(info(path)["frames"] for path in folder.glob("a.*.vkt"))
    return info(folder / "a.vkt")["frames"], others


def with_launcher(trace):
    return [VKTRAIL, "capture", "-o", trace, "--"], {}


def with_the_variable(trace):
    return [], {**INSTALLED, "VKTRAIL_CAPTURE": trace}


both_ways = pytest.mark.parametrize("way", [with_launcher, with_the_variable])


def shell(way, folder, script, **options):
    words, variables = way(folder / "a.vkt")
    return run([*words, "sh", "-c", script], env=variables, display=True, **options)


class Presenter:
    """A process that presents when it is told to."""

    def __init__(self, folder, variables):
        self.process = start(subject("frames"), stdin=subprocess.PIPE, display=True,
                             env={**INSTALLED, "VKTRAIL_CAPTURE": folder / "a.vkt", **variables})

    def present_up_to(self, frame):
        print(frame, file=self.process.stdin, flush=True)
        self.process.stdout.readline()


@both_ways
def test_the_name_goes_to_the_process_that_presents_most(way, tmp_path):
    shell(way, tmp_path, f"{line('once', 'probe')}; {presents(2)}; {presents(7)}; {presents(3)}")
    assert frames_by_name(tmp_path) == (7, [1, 2, 3])
    assert len(files_in(tmp_path)) == 4
    for path in tmp_path.glob("a.*.vkt"):
        assert path.name == f"a.{notes(path, 'vktProcess')[0]['pid']}.vkt"


def test_a_killed_game_has_taken_the_name_from_a_process_that_still_runs(tmp_path):
    same_run = {"VKTRAIL_REPLACES": 0}
    menu = Presenter(tmp_path, same_run)
    try:
        menu.present_up_to(2)
        game = Presenter(tmp_path, same_run)
        try:
            game.present_up_to(6)
            vktrail("mark", tmp_path / "a.vkt")
            game.present_up_to(7)
            menu.process.communicate("3\n", timeout=120)
        finally:
            stop(game.process)
    finally:
        stop(menu.process)
    assert files_in(tmp_path) == {"a.vkt", "a.vkt.pending", f"a.{menu.process.pid}.vkt"}
    assert frames_by_name(tmp_path) == (7, [3])
    assert notes(tmp_path / "a.vkt", "vktMark") == [{"frame": 6}]


def test_another_run_keeps_its_name_while_it_runs(tmp_path):
    older = Presenter(tmp_path, {})
    try:
        older.present_up_to(1)
        shell(with_launcher, tmp_path, presents(5))
        older.process.communicate("2\n", timeout=120)
    finally:
        stop(older.process)
    assert frames_by_name(tmp_path) == (2, [5])


@pytest.mark.parametrize("age, is_named", [("now", True), ("1 hour ago", False)])
def test_an_orphan_overwrites_no_trace(age, is_named, tmp_path):
    """The helper starts after the script, which leads its process group, has ended."""
    script = (f"{presents(4)}; touch -d '{age}' {tmp_path}/a.vkt; (while kill -0 $$; do sleep 0.05;"
              f" done 2>/dev/null; sh -c {shlex.quote(line('once', 'helper') + ' &')}) &")
    # The outer shell collects the script at once; `kill -0` would find a zombie for ever.
    output = shell(with_the_variable, tmp_path, f"setsid -w sh -c {shlex.quote(script)}; true")
    assert frames_by_name(tmp_path) == ((4, [1]) if is_named else (1, [4]))
    assert ("is kept as" in output.stderr) != is_named


def test_the_launcher_waits_for_what_the_program_leaves_running(tmp_path):
    late = f"sleep 0.5; exec {line('once', 'late')}"
    output = shell(with_launcher, tmp_path,
                   f"setsid -f sh -c {shlex.quote(late)} >/dev/null 2>&1; exit 5", expect=5)
    assert "wrote" in output.stderr and not messages(output)
    assert info(tmp_path / "a.vkt")["complete"] and "late" in names_in(tmp_path / "a.vkt")


def test_a_signal_ends_the_wait_for_a_daemon(tmp_path):
    daemon = f"while kill -0 $0; do sleep 0.05; done; touch {tmp_path}/alone; exec sleep 600"
    launcher = start([VKTRAIL, "capture", "-o", tmp_path / "a.vkt", "--", "sh", "-c",
                      f"sh -c {shlex.quote(daemon)} $$ 2>/dev/null & exit 3"])
    try:
        wait_until((tmp_path / "alone").exists)
        launcher.send_signal(signal.SIGTERM)
        launcher.communicate(timeout=120)
    finally:
        stop(launcher)
    assert launcher.returncode == 3


def test_the_launchers_options_reach_into_a_container(tmp_path):
    """With a /proc of its own, nothing of the launcher can be seen but the trace's folder."""
    profile, folder = tmp_path / "target.json", tmp_path / "traces"
    profile.write_text(vktrail("devices", "--profile", 0, gpu="swiftshader").stdout)
    folder.mkdir()
    script = f"echo $PRESSURE_VESSEL_FILESYSTEMS_RW; {presents(3)}; {presents(6)}; {line('offers')}"
    output = capture(folder / "a.vkt",
                     [*unshare("--pid", "--fork", "--mount-proc"), "sh", "-c", script],
                     "--target", profile, "--last", 2, display=True, env={"SteamAppId": 1})
    assert output.stdout.splitlines()[0] == str(folder)
    assert "ignored" not in output.stderr and "VK_KHR_push_descriptor" not in output.stdout
    assert "VK_KHR_push_descriptor" in run(subject("offers")).stdout
    assert "frames 5-6" in output.stderr and "frames 2-3" in output.stderr
    assert info(folder / "a.vkt")["frames"] == 2
    assert all(name.endswith(".vkt") for name in files_in(folder))


def test_a_compositor_is_left_alone(tmp_path):
    gamescope, folder = shutil.copy(program("subject"), tmp_path / "gamescope"), tmp_path / "traces"
    folder.mkdir()
    output = capture(folder / "a.vkt", [gamescope, "offers"], gpu="mock")
    assert output.stdout == run(subject("offers"), gpu="mock").stdout
    assert "gamescope is left alone" in output.stderr and not files_in(folder)
    capture(folder / "a.vkt", [gamescope, "once", "a"], env={"VKTRAIL_COMPOSITORS": "on"})
    assert files_in(folder) == {"a.vkt"}
