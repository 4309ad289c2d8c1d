"""Why an extension is hidden from programs. Those that pinned.txt lists are not."""

OTHER_PLATFORM = "It is provisional, or belongs to a window system or platform that is not recorded"
VENDOR = "It is a vendor's own, with commands or structs that other devices cannot replay"
TOO_NEW = "It is newer than this release"

EXTENSIONS = [
    ("VK_EXT_ray_* VK_*_opacity_micromap",
     "Micromaps and the reordering of rays are not replayed"),
    ("VK_KHR_video_* VK_EXT_video_*",
     "Video sessions have opaque state and parameters outside vk.xml"),
    ("VK_KHR_device_address_commands", "Its commands name memory by device address"),
]
