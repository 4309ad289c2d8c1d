"""Runs that stream more images through their heaps than the plan should remember."""

import re

from harness import capture, program, replay, vktrail


def test_images_take_over_the_places_of_those_before(tmp_path):
    trace = tmp_path / "heap.vkt"
    capture(trace, [program("bench_engine"), "aliasing", 200, 40, 50], gpu="mock")
    plan = replay(trace, "--check", "--json", gpu="fake-amd@swiftshader").stdout
    assert 4096 < int(re.search(r"(\d+) bindings", plan)[1]) < 4500, "of 8,000 images"
    replay(trace, gpu="fake-amd@swiftshader")
    vktrail("trim", trace, "--frames", "last", "-o", tmp_path / "last.vkt", gpu="mock")
