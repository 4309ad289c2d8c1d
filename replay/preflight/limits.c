/* Limits by name, whether of Vulkan 1.0 or later. */
#include "replay/preflight/state.h"

double vkt_limit_named(const vkt_facts *facts, const char *name, uint32_t element)
{
    const vkt_member *limit = vkt_member_named(&vkt_type_VkPhysicalDeviceLimits, name);
    if (!limit)
        return (double)vkt_names_get(&facts->values, name, 0);
    const char *at =
        (const char *)&facts->properties.limits + limit->offset + element * limit->type->size;
    return limit->type->kind == VKT_KIND_FLOAT ? *(const float *)at
                                               : (double)vkt_value_load(limit->type, at);
}

void vkt_check_limit_element(vkt_preflight *preflight, const char *name, uint32_t element,
                             uint64_t value)
{
    double most = vkt_limit_named(preflight->params.target, name, element);
    if (most > 0 && (double)value > most &&
        most != vkt_limit_named(preflight->captured, name, element))
        vkt_preflight_say(preflight, VKT_VERDICT_OBSTACLE, "limit", name,
                          "the trace needs a %s of %" PRIu64 ", but the device's is %.0f", name,
                          value, most);
}
