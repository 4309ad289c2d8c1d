"""Recorded extensions whose traces replay only on the driver that they were captured on.

They are offered with `capture --native`, and are hidden without it, for the reason given here."""

EXTENSIONS = [
    ("VK_EXT_descriptor_heap",
     "Shaders and mappings find descriptors by offsets that only one driver's sizes fit"),
    ("VK_EXT_device_generated_commands VK_KHR_copy_memory_indirect VK_EXT_memory_decompression",
     "The device reads addresses of the capture from the program's memory"),
]
