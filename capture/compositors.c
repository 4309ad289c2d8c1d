#include "capture/compositors.h"

#include "base/memory.h"

#include <strings.h>

bool vkt_is_compositor(const char *name)
{
    /* mangoapp is the overlay that gamescope starts. Xwayland uses Vulkan through Zink. */
    static const char *const names[] = {
        "gamescope", "gamescope-wl", "mangoapp", "Xwayland", "wlroots",      "sway",
        "cage",      "labwc",        "weston",   "Hyprland", "kwin_wayland", "gnome-shell",
    };
    for (size_t i = 0; name && i < VKT_COUNT(names); i++)
        if (!strcasecmp(name, names[i]))
            return true;
    return false;
}
