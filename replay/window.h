/* Shows what a replay presents in an X11 window, which Wayland desktops have too. */
#pragma once

#include "replay/observer.h"

typedef struct vkt_window vkt_window;

/* Connects to the display, and adds an observer to `replay`. The window opens at the first present,
 * and closing it stops the replay. NULL on failure. */
vkt_window *vkt_window_create(vkt_replay *replay);

/* Before the instance goes. NULL is allowed. */
void vkt_window_destroy(vkt_window *window);
