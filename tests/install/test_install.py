"""`cmake --install` to a prefix that is then moved."""

import subprocess

import pytest

from harness import BUILD_DIR, SOURCE_DIR, run, vktrail

TRACE = SOURCE_DIR / "tests/golden/sample.vkt"
SAMPLE = SOURCE_DIR / "samples/reader"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    subprocess.run(["cmake", "--install", BUILD_DIR, "--prefix", folder / "first"], check=True)
    return (folder / "first").rename(folder / "moved")


def test_the_installed_program_uses_its_own_layer(prefix, tmp_path):
    installed = prefix / "bin/vktrail"
    result = run([installed, "capture", "-o", "a.vkt", "--", "vkcube", "--c", "3"], display=True,
                 cwd=tmp_path, env={"LD_DEBUG": "files"})
    layers = [line for line in result.stderr.splitlines()
              if "calling init" in line and "vktrail" in line.rsplit("/", 1)[-1]]
    assert layers and all(str(prefix) in line for line in layers)
    assert run([installed, "info", "a.vkt", "--json"], cwd=tmp_path).json["frames"] == 3
    run([installed, "replay", "a.vkt"], cwd=tmp_path)


def test_the_variable_alone_captures(prefix, tmp_path):
    run(["vkcube", "--c", "3"], display=True,
        env={"VKTRAIL_CAPTURE": tmp_path / "a.vkt", "XDG_DATA_DIRS": prefix / "share"})
    summary = vktrail("info", tmp_path / "a.vkt", "--json").json
    assert (summary["frames"], summary["complete"]) == (3, True)


def test_every_command_has_a_man_page(prefix):
    listing = vktrail("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = [line.split()[0] for line in listing.splitlines() if line[2] != " "]
    pages = {path.name for path in (prefix / "share/man/man1").iterdir()}
    assert pages == {"vktrail.1", *(f"vktrail-{command}.1" for command in commands)}


def test_the_library_exports_only_its_interface(prefix):
    symbols = subprocess.check_output(["nm", "-Dj", "--defined-only", prefix / "lib/libvktrail.so"])
    assert symbols and all(symbol.startswith(b"vktrail_") for symbol in symbols.split())


def build_with_cmake(prefix, folder):
    subprocess.run(["cmake", "-GNinja", "-S", SAMPLE, "-B", folder,
                    f"-DCMAKE_PREFIX_PATH={prefix}"], check=True)
    subprocess.run(["cmake", "--build", folder], check=True)


def build_with_pkg_config(prefix, folder):
    line = 'cc -std=c99 -Wall -Werror "$0" $(pkg-config --cflags --libs vktrail) -o draws_per_frame'
    run(["sh", "-c", line, SAMPLE / "draws_per_frame.c"], cwd=folder,
        env={"PKG_CONFIG_PATH": prefix / "lib/pkgconfig"})


@pytest.mark.parametrize("build", [build_with_cmake, build_with_pkg_config])
def test_the_reader_sample_builds_outside_the_tree(build, prefix, tmp_path):
    build(prefix, tmp_path)
    expected = []
    for frame in range(1, 5):
        draws = [line for line in vktrail("dump", TRACE, "--frames", frame).stdout.splitlines()
                 if '"name": "vkCmdDraw' in line]
        expected += [draws[0], f"frame {frame}: {len(draws)} draws"]
    options = {"env": {"LD_LIBRARY_PATH": prefix / "lib"}}
    assert run([tmp_path / "draws_per_frame", TRACE], **options).stdout.splitlines() == expected
    assert "missing" in run([tmp_path / "draws_per_frame", "missing"], expect=2, **options).stderr
