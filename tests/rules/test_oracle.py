"""The rule checker and the current validation layer judge the same seeded calls alike."""

import pytest
from harness import program, run

# The layer counts the "remaining layers" of a 2D view of a 3D image from arrayLayers, so that it
# objects to a view of the last slice. The specification does not say that.
DISPUTED = {"VUID-VkImageViewCreateInfo-imageViewType-04974"}


@pytest.mark.parametrize("gpu", ["lavapipe", "swiftshader"])
@pytest.mark.parametrize("seed", [1, 2], ids=["with features", "without features"])
def test_both_object_to_the_same_calls(gpu, seed):
    output = run([program("rules_oracle"), seed, 1000], gpu=gpu, validation="current",
                 env={"VK_LAYER_DUPLICATE_MESSAGE_LIMIT": 0}).stdout
    lines = [line.split("|") for line in output.splitlines() if line.count("|") == 2]
    calls = [(set(layer.split()), set(checker.split())) for _, layer, checker in lines]

    assert [checker for layer, checker in calls if checker and not layer] == []
    assert [layer for layer, checker in calls if layer - DISPUTED and not checker] == []
    assert sum(not layer for layer, _ in calls) > 500
    assert len(set().union(*(layer & checker for layer, checker in calls))) > 50
