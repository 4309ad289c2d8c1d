"""The Direct3D 11 game of tests/wine, under Wine and DXVK. It needs the packages of the group
`wine`, which `./run test --wine` installs in a Debian 13 root."""

import functools
import shutil
import subprocess
from pathlib import Path

from .build import SOURCE_DIR
from .environment import x_display
from .process import run

PREFIX = Path.home() / ".cache/vktrail-wine"  # outlives builds, since making it is slow
DXVK_LIBRARIES = ("d3d11", "dxgi")


def _variables():
    return {
        "WINEPREFIX": PREFIX, "WINEDEBUG": "-all", "DXVK_LOG_PATH": "none",
        # Without the first two, Wine offers to download them.
        "WINEDLLOVERRIDES": f"mscoree,mshtml,winedbg.exe=;{','.join(DXVK_LIBRARIES)}=n",
        # DXVK divides by the refresh rate, which Xvfb's RandR gives as 0.
        "DISPLAY": x_display("-extension", "RANDR"),
    }


def _make_prefix():
    PREFIX.mkdir(parents=True, exist_ok=True)
    run(["sh", "-c", "wineboot --init && wineserver --wait"], gpu="none", offline=True,
        env=_variables())
    packaged = subprocess.check_output(["dpkg", "-L", "dxvk-wine64"], text=True).splitlines()
    for name in DXVK_LIBRARIES:
        library = next(path for path in packaged if path.endswith(f"/wine64/{name}.dll.so"))
        shutil.copyfile(library, PREFIX / f"drive_c/windows/system32/{name}.dll")
    (PREFIX / "complete").touch()


@functools.cache
def _executable():
    if not (PREFIX / "complete").exists():
        _make_prefix()
    executable = PREFIX / "drive_c/game.exe"
    subprocess.run(["x86_64-w64-mingw32-gcc", "-std=c11", "-O2", "-Wall", "-Wextra", "-Werror",
                    "-o", executable, "game.c", "gpu.c", "-ld3d11", "-ld3dcompiler"],
                   cwd=SOURCE_DIR / "tests/wine", check=True)
    return executable


def game_command(*arguments):
    """For `run` and `capture`, with `game_options`. tests/wine/game.c lists the arguments."""
    return ["wine", _executable(), *arguments]


def game_options(gpu="lavapipe26", **variables):
    return {"gpu": gpu, "offline": True, "env": {**_variables(), **variables}}
