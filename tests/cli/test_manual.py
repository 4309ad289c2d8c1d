"""The commands that the manual shows, run as they stand, with the sample renderer as the game."""

import os
import re
import shutil

import pytest
from harness import BUILD_DIR, SOURCE_DIR, VKTRAIL, capture, program, run, vktrail

PAGES = [SOURCE_DIR / "README.md", *sorted(SOURCE_DIR.glob("docs/*.md"))]
SAMPLE = "--frames 120 --size 32x32"

# Examples of what only a real game or GPU has, and what stands in for each.
STAND_INS = {
    "144000-144010": "100-110", "4000-4010": "100-110", "--device radv": "--device llvmpipe",
    "--dump-image 57": "--dump-image 'scene depth'", "--loop 100": "--loop 2",
    "900-910": "100-110",
}

# The viewer stays open, so it has worked where it is still running.
PRELUDE = f"""
vktrail() {{
    if [ "$1" = view ]; then
        timeout 2 '{VKTRAIL}' "$@" || [ $? = 124 ]
    else
        '{VKTRAIL}' "$@"
    fi
}}
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def uses_of_the_product(page):
    """Building and testing are left to the tests of installation."""
    return [block for block in blocks(page, "sh") if not re.search(r"\./run |tests/", block)]


@pytest.fixture(scope="module")
def belongings(tmp_path_factory):
    """What the examples take the reader to have."""
    folder = tmp_path_factory.mktemp("belongings")
    game = folder / "game"
    game.write_text(f"#!/bin/sh\nexec '{program('framegraph')}' {SAMPLE}\n")
    game.chmod(0o755)
    capture(folder / "game.vkt", [game], "--checksums", display=True)
    for name in ("a.vkt", "new.vkt", "baseline/a.vkt", "traces/a.vkt"):
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(folder / "game.vkt", folder / name)
    for name in ("game.db", "old.db", "yesterday.db"):
        vktrail("analyze", folder / "game.vkt", "-o", folder / name)
    return folder


def shell(script, folder, **options):
    path = [VKTRAIL.parent, program("framegraph").parent, SOURCE_DIR / "samples/ci"]
    env = {"PATH": ":".join(map(str, [*path, os.environ["PATH"]])),
           "XDG_DATA_DIRS": f"{BUILD_DIR / 'share'}:/usr/share"}
    return run(["bash", "-ec", PRELUDE + script], cwd=folder, display=True, env=env, **options)


@pytest.mark.parametrize("page", filter(uses_of_the_product, PAGES), ids=lambda page: page.stem)
def test_each_command_succeeds(page, belongings, tmp_path):
    script = "".join(uses_of_the_product(page))
    for example, stand_in in STAND_INS.items():
        script = script.replace(example, stand_in)
    shell(script, shutil.copytree(belongings, tmp_path / "home"))


def test_the_diff_prints_what_its_page_shows(tmp_path):
    lines = blocks(SOURCE_DIR / "docs/diff.md", "console")[0].splitlines(keepends=True)
    commands = "".join(line[2:] for line in lines if line.startswith("$ "))
    shown = "".join(line for line in lines if not line.startswith("$ "))
    printed = shell(commands, tmp_path, expect=1).stdout
    # The numbers of calls depend on the driver.
    assert re.sub(r"call \d+", "", printed) == re.sub(r"call \d+", "", shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-")
                              for text in headings]
