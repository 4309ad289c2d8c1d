/* Programs that inherit VKTRAIL_CAPTURE on the way to a game, and that are not what the user meant.
 * They also need extensions that may be hidden, and would stop. */
#pragma once

#include <stdbool.h>

/* `name` is a program's file name or its VkApplicationInfo's, or NULL. */
bool vkt_is_compositor(const char *name);
