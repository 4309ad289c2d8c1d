"""Comparing pictures, with a decoder that is not the product's."""

from pathlib import Path


def load_image(path):
    """A height x width x 3 array. Alpha is left out, as an opaque window leaves it out."""
    import numpy  # slow to import, and most test files compare no pictures
    from PIL import Image

    with Image.open(path) as image:
        return numpy.asarray(image.convert("RGB"), dtype=numpy.int16)


def image_difference(a, b, tolerance=0):
    """The share of pixels, from 0 to 1, in which a channel differs by more than `tolerance`."""
    first, second = load_image(a), load_image(b)
    assert first.shape == second.shape, f"{a} and {b} differ in size"
    return float((abs(first - second).max(axis=2) > tolerance).mean())


def assert_same_image(a, b, tolerance=0, share=0.0):
    """By default, every pixel must be identical."""
    __tracebackhide__ = True
    found = image_difference(a, b, tolerance)
    assert found <= share, f"{found:.3%} of the pixels of {Path(a)} and {Path(b)} differ"
