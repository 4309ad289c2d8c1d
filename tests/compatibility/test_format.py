"""A reader written from docs/trace-format.md alone, which must agree with `vktrail dump`."""

import io
import struct
import subprocess

import pytest

from harness import SOURCE_DIR, captured, vktrail

GOLDEN = [SOURCE_DIR / "tests/golden" / name for name in ("sample.vkt", "trimmed.vkt")]
CHUNK = 0x184D2A5B


def varint(stream):
    value = shift = 0
    while (byte := stream.read(1)[0]) >= 0x80:
        value |= (byte & 0x7F) << shift
        shift += 7
    return value | byte << shift


def command_names():
    names = {}
    for line in (SOURCE_DIR / "format/codegen/tables/pinned.txt").read_text().splitlines():
        if line.startswith("command "):
            words = line.split()[1:]
            names.update(zip(map(int, words[::2]), words[1::2]))
    return names


def recorded_calls(section):
    stream, shapes = io.BytesIO(section), []
    for _ in range(varint(stream)):
        spelling, size, count, varying = (varint(stream) for _ in range(4))
        places, row = stream.read(varying), bytearray(stream.read(size))
        shapes.append((spelling, row, [(place, iter(stream.read(count))) for place in places]))
    while True:
        spelling, row, columns = shapes[varint(stream)]
        for place, column in columns:
            row[place] = (row[place] + next(column)) % 256
        yield spelling, bytes(row)


def chunks(path):
    # lz4 passes over the headers, and gives the sections one after another.
    sections = io.BytesIO(subprocess.check_output(["lz4", "-dc", path]))
    data, offset = path.read_bytes(), 56
    while struct.unpack_from("<I", data, offset) == (CHUNK,):
        call, _, _, thread, is_state, *sizes = struct.unpack_from("<3Q2I" + "2IQ" * 3, data,
                                                                  offset + 8)
        yield call, thread, is_state, [sections.read(size) for size in sizes[1::3]]
        offset += 96 + sum(sizes[::3])


def calls(path):
    """Yields the number, thread, spelling and payload of each of the program's calls."""
    for call, thread, is_state, (section, recorded, _) in chunks(path):
        stream, columns = io.BytesIO(section), recorded_calls(recorded)
        while stream.tell() < len(section):
            records = []
            if spelling := varint(stream):
                records = [(spelling, stream.read(varint(stream)))]
            elif (marker := varint(stream)) == 0:
                thread = varint(stream)
            elif marker == 1:
                records = [next(columns) for _ in range(varint(stream))]
            elif marker == 2:
                varint(stream)
                if varint(stream):
                    varint(stream)
            else:
                call, is_state = varint(stream), is_state and marker != 4
            for spelling, payload in records:
                if not 128 <= spelling <= 191:
                    call += 1
                    if not is_state:
                        yield call, thread, spelling, payload


def assert_agrees_with_dump(path):
    names, dumped, draws = command_names(), vktrail("dump", path).json_lines, 0
    for (call, thread, spelling, payload), line in zip(calls(path), dumped, strict=True):
        assert (call, thread, names[spelling]) == (line["call"], line["thread"], line["name"])
        if line["name"] == "vkCmdDraw":
            stream = io.BytesIO(payload)
            values = [varint(stream)] + [(varint(stream) - 1) % 2**32 for _ in range(4)]
            assert values == list(line["args"].values())
            draws += 1
    assert draws


@pytest.mark.parametrize("path", GOLDEN, ids=lambda path: path.name)
def test_golden_trace_is_as_specified(path):
    assert_agrees_with_dump(path)


def test_new_trace_is_as_specified():
    assert_agrees_with_dump(captured("vkcube").trace)
