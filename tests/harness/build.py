"""Where the build is, and files that several test processes share."""

import fcntl
import os
import shutil
from pathlib import Path

SOURCE_DIR = Path(__file__).resolve().parents[2]
BUILD_DIR = Path(os.environ.get("VKT_BUILD_DIR", SOURCE_DIR / "build")).resolve()
VKTRAIL = BUILD_DIR / "bin/vktrail"


def program(name):
    """The path of a test program or a sample."""
    for folder in ("tests/bin", "samples/bin", "bin"):
        if (BUILD_DIR / folder / name).is_file():
            return BUILD_DIR / folder / name
    raise FileNotFoundError(f"{name} is not built in {BUILD_DIR}")


def _build_stamp():
    patterns = ("bin/vktrail", "lib/vktrail/*.so", "samples/bin/*", "tests/lib/libVkLayer_*.so")
    files = sorted(path for pattern in patterns for path in BUILD_DIR.glob(pattern))
    files += sorted(Path(__file__).parent.glob("*.py"))
    return "".join(f"{path} {path.stat().st_mtime_ns}\n" for path in files)


def shared(name, make):
    """A folder that `make(folder)` fills once for all test processes. Treat it as read-only.

    It is made again when the product has been rebuilt, or build/tests/shared has been removed.
    """
    folder = BUILD_DIR / "tests/shared" / name
    folder.parent.mkdir(parents=True, exist_ok=True)
    with open(folder.parent / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        stamp_file, stamp = folder / "stamp", _build_stamp()
        if not stamp_file.exists() or stamp_file.read_text() != stamp:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            make(folder)
            stamp_file.write_text(stamp)
    return folder
