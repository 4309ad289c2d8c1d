/* Traces that use an extension of `capture --native`. */
#include "replay/preflight/state.h"

#include <string.h>

static bool is_same_driver(const vkt_facts *captured, const vkt_facts *target)
{
    const VkPhysicalDeviceProperties *a = &captured->properties, *b = &target->properties;
    /* Some drivers report one version number in all their releases. */
    return a->vendorID == b->vendorID && a->deviceID == b->deviceID &&
           a->driverVersion == b->driverVersion &&
           (!*captured->driver_info || !*target->driver_info ||
            !strcmp(captured->driver_info, target->driver_info));
}

void vkt_check_native_extension(vkt_preflight *preflight, const vkt_facts *captured,
                                const char *extension)
{
    if (!is_same_driver(captured, preflight->params.target))
        vkt_preflight_add(preflight, VKT_VERDICT_OBSTACLE, "extension", extension, NULL,
                          "the trace was captured with --native and uses %s, so it replays only on "
                          "%s with the driver %s %s",
                          extension, captured->properties.deviceName, captured->driver_name,
                          captured->driver_info);
}
