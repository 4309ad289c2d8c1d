"""The witness layer, against what the X server and the program themselves have."""

import struct
import subprocess

from harness import load_image, program, run, start, stop, wait_until, x_display


def window_pixels(window):
    """Rows of [red, green, blue], from an XWD dump of a 24-bit window."""
    dump = subprocess.run(["xwd", "-display", x_display(), "-silent", "-nobdrs", "-id", window],
                          check=True, capture_output=True).stdout
    header = struct.unpack(">25I", dump[:100])
    width, height, step, pitch = header[4], header[5], header[11] // 8, header[12]
    data = dump[len(dump) - height * pitch:]
    return [[list(data[y * pitch + x * step:][:3][::-1]) for x in range(width)]
            for y in range(height)]


def test_sees_the_pixels_that_the_x_server_gets(tmp_path):
    process = start([program("cases"), "hold-a-frame"], display=True, witness=tmp_path,
                    stdin=subprocess.PIPE)
    try:
        window = next(line for line in process.stdout if line.startswith("window ")).split()[1]
        witnessed = load_image(tmp_path / "frame-1.ppm")
        assert witnessed.shape == (30, 40, 3) and witnessed.std() > 50
        wait_until(lambda: window_pixels(window) == witnessed.tolist())
    finally:
        stop(process)


def test_sees_the_results_that_the_program_reads(tmp_path):
    output = run([program("cases"), "packed"], gpu="fake-amd", witness=tmp_path)
    assert len(output.results) == 9
    assert (tmp_path / "results.txt").read_text().split() == [value for _, value in output.results]
