"""./run bench: each workload alone, under vktrail and under GFXReconstruct, in one run."""
