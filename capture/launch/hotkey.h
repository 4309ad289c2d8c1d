/* A key on the X11 display. It is seen whichever window has the keyboard, and is not taken from it.
 */
#pragma once

#include "base/error.h"

#include <stdint.h>

typedef struct vkt_hotkey vkt_hotkey;

#define VKT_HOTKEY_NAMES "F1|F2|F3|F4|F5|F6|F7|F8|F9|F10|F11|F12|Pause|ScrollLock|Print|Insert"

/* `name` is one of VKT_HOTKEY_NAMES. NULL where there is no display or no such key on it. */
vkt_hotkey *vkt_hotkey_open(const char *name, vkt_error *error);
void vkt_hotkey_close(vkt_hotkey *hotkey);

/* To poll for input; -1 for NULL, and once the display is gone. */
int vkt_hotkey_fd(const vkt_hotkey *hotkey);

/* Since the last call. Does not wait. */
bool vkt_hotkey_was_pressed(vkt_hotkey *hotkey);
