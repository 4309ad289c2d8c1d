"""Captures of the sample's variants, and reading what `vktrail diff` says of them."""

from .build import program, shared
from .process import capture, vktrail


def sample_trace(variant="", frames=8, gpu="lavapipe", window=False, take=1):
    """A trace with its database beside it. Another `take` is a separate capture."""
    def make(folder):
        command = [program("framegraph"), "--size", "64x48", "--frames", frames]
        command += [] if window else ["--headless"]
        command += ["--variant", variant] if variant else []
        capture(folder / "sample.vkt", command, gpu=gpu, display=window)
        vktrail("analyze", folder / "sample.vkt")

    return shared(f"variant-{variant}-{frames}-{gpu}-{window:d}-{take}", make) / "sample.vkt"


def compare(baseline, candidate, *flags, **options):
    """The one case of the JSON report. The exit status must agree with it."""
    __tracebackhide__ = True
    result = vktrail("diff", baseline, candidate, "--format", "json", *flags, expect=(0, 1),
                     **options)
    [case] = result.json["cases"]
    assert result.returncode == bool(case["differences"])
    return case


def named(differences):
    """The sorted (kind, resource) pairs."""
    return sorted((each["kind"], each["resource"]) for each in differences)
