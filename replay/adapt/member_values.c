/* Clears the members that need a feature, and clamps those that are past a limit, where the picture
 * then differs only a little. */
#include "replay/adapt/adapter.h"
#include "replay/preflight/uses.h"

#include <math.h>
#include <string.h>

static const char *const cleared_features[] = {"depthBiasClamp", "samplerAnisotropy", NULL};
static const char *const clamped_limits[] = {"maxSamplerAnisotropy", "maxSamplerLodBias", NULL};

static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    const vkt_visit *visit = lack->visit;
    if (lack->kind == VKT_LACK_FEATURE && vkt_starts_with_any(lack->name, cleared_features)) {
        memset(visit->value, 0, visit->type->size);
        vkt_report_lack(self->preflight, VKT_VERDICT_CAUTION, lack->name, lack->user,
                        "0 stands in");
        return true;
    }
    if (lack->kind == VKT_LACK_LIMIT && vkt_starts_with_any(lack->name, clamped_limits)) {
        float *value = visit->value;
        *value = copysignf((float)lack->most, *value);
        vkt_preflight_say(self->preflight, VKT_VERDICT_CAUTION, "limit", lack->name,
                          "%s is %.10g, but the device's %s is %.10g, which stands in", lack->user,
                          lack->number, lack->name, lack->most);
        return true;
    }
    return false;
}

const vkt_adapter_ops vkt_member_values_adapter = {.cover = cover};
