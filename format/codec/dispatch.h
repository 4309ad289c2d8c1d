/* Calls into a driver by command.
 *
 * "generated/dispatch.h" declares vkt_dispatch, with a member for each command under each of its
 * names (`vk->vkCreateImage`; an alias shares the core command's pointer), and the same pointers as
 * `functions[vkt_command]`. */
#pragma once

#include "format/codec/reflect.h"
#include "generated/dispatch.h"

/* Fills the VKT_ON_INSTANCE commands, or the VKT_ON_DEVICE ones, and leaves the others. Each is
 * looked up under each of its names, and is NULL where none is found. `is_enabled`, unless NULL, is
 * asked about each version and extension that provides a name, because loaders and drivers return
 * pointers for commands that may not be called. */
typedef bool (*vkt_origin_filter)(void *context, const char *origin);
void vkt_dispatch_load_instance(vkt_dispatch *vk, PFN_vkGetInstanceProcAddr get,
                                VkInstance instance, vkt_origin_filter is_enabled, void *context);
void vkt_dispatch_load_device(vkt_dispatch *vk, PFN_vkGetDeviceProcAddr get, VkDevice device,
                              vkt_origin_filter is_enabled, void *context);

/* Calls the driver with `args`, whose handles are live, and stores `result` there. Outputs are
 * overwritten. Returns false, having done nothing, for a NULL pointer in `vk`, a note, or a
 * VKT_IS_REWRITTEN command. */
bool vkt_invoke(const vkt_dispatch *vk, vkt_command command, void *args);
