"""Every command that reads a trace, on traces that are not whole. The unit tests of the container
try every byte; these try the commands at seeded places."""

import random
import re
import struct

import pytest

from harness import SOURCE_DIR, VKTRAIL, run, vktrail

GOOD = SOURCE_DIR / "tests/golden/sample.vkt"
WHOLE = GOOD.read_bytes()
HEADER_SIZE = 56

COMMANDS = {
    "info": [], "dump": [], "replay": [], "analyze": ["-o", "out"], "diff": [GOOD],
    "trim": ["--frames", "1-1", "-o", "out"],
}
every_command = pytest.mark.parametrize("command", COMMANDS)


def run_on(command, content, tmp_path, expect):
    (tmp_path / "out").unlink(missing_ok=True)
    if content is not None:
        (tmp_path / "bad.vkt").write_bytes(content)
    return vktrail(command, "bad.vkt", *COMMANDS[command], expect=expect, cwd=tmp_path)


@every_command
@pytest.mark.parametrize("content, cause", [
    (None, "No such file"),
    (b"", "empty"),
    (b"\x89PNG\r\n\x1a\n" * 20, "not a vktrail"),
    (WHOLE[:16] + struct.pack("<I", 1000) + WHOLE[20:], "newer"),
    (WHOLE[:30], "ends inside its header"),
], ids=["missing", "empty", "foreign", "newer", "stub"])
def test_what_is_no_trace_gets_one_line(command, content, cause, tmp_path):
    result = run_on(command, content, tmp_path, expect=2)
    assert result.stderr.count("\n") == 1 and cause in result.stderr and "bad.vkt" in result.stderr
    assert not (tmp_path / "out").exists()


@every_command
def test_a_changed_byte_is_exit_2_with_an_offset(command, tmp_path):
    seeded = random.Random(command)
    for place in [*seeded.sample(range(20, len(WHOLE)), 12), len(WHOLE) - 1, len(WHOLE) - 12]:
        changed = bytearray(WHOLE)
        changed[place] ^= seeded.randrange(1, 256)
        result = run_on(command, changed, tmp_path, expect=2)
        assert int(re.search(r"damaged at offset (\d+)", result.stderr)[1]) <= place
        assert not (tmp_path / "out").exists()


def chunk_ends():
    offset = HEADER_SIZE
    while struct.unpack_from("<I", WHOLE, offset) == (0x184D2A5B,):
        yield offset
        offset += 96 + sum(struct.unpack_from("<I12xI12xI", WHOLE, offset + 40))
    yield offset


@every_command
def test_a_cut_trace_is_read_to_its_last_whole_chunk(command, tmp_path):
    seeded = random.Random(command)
    for size in [end + seeded.randrange(100) for end in chunk_ends()] + [len(WHOLE) - 1]:
        (tmp_path / "bad.vkt").write_bytes(WHOLE[:size])
        summary = vktrail("info", tmp_path / "bad.vkt", "--json").json
        assert not summary["complete"]
        expect = {"diff": (0, 1), "trim": 0 if summary["frames"] else 2}.get(command, 0)
        result = run_on(command, None, tmp_path, expect)
        assert result.stderr.count("warning") == 1
        if command == "dump":
            assert len(result.stdout.splitlines()) == summary["calls"]
            assert vktrail("dump", GOOD).stdout.startswith(result.stdout)


@every_command
def test_a_huge_chunk_is_refused_in_little_memory_and_time(command, tmp_path):
    """Its checksum is right, so only the limit stands in the way."""
    limited = ["prlimit", "--as=400000000", "--cpu=5", VKTRAIL]
    huge = SOURCE_DIR / "tests/cli/huge_chunk.vkt"
    result = run([*limited, command, huge, *COMMANDS[command]], expect=2, cwd=tmp_path)
    assert "larger than the limit" in result.stderr
