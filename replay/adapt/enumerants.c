/* Leaves out the flags that the target lacks and that only permit, and replaces the enumerants and
 * flags that have a stand-in. */
#include "replay/adapt/adapter.h"
#include "replay/adapt/remedies.h"
#include "replay/preflight/uses.h"

#include <string.h>

static bool starts_with(const char *name, const char *prefix)
{
    return !strncmp(name, prefix, strlen(prefix));
}

/* A mask loses no dependency where a stage that does not exist gives way to a wider one. */
static int64_t wider_stage(const vkt_visit *visit)
{
    if (starts_with(visit->parent_type->name, "VkSubpassDependency"))
        return VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT;
    return strstr(visit->member->name, "Mask") ? VK_PIPELINE_STAGE_ALL_COMMANDS_BIT
                                               : VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT;
}

static vkt_stand_in stand_in_for(const vkt_lack *lack)
{
    const char *name = lack->enumerant->name;
    const vkt_visit *visit = lack->visit;
    for (const vkt_stand_in *row = vkt_stand_ins; row->name; row++)
        if (vkt_has_stem(name, row->name))
            return *row;
    if (starts_with(name, "VK_PIPELINE_STAGE_"))
        return (vkt_stand_in){name, wider_stage(visit), VKT_VERDICT_ADAPTATION};
    bool can_go = vkt_starts_with_any(name, vkt_permissive_flags) ||
                  (visit->type->kind == VKT_KIND_FLAGS && vkt_is_dispensable(lack->name));
    /* A shader's own stage is no mere permission. */
    if (starts_with(name, "VK_SHADER_STAGE_") && !strcmp(visit->member->name, "stage"))
        can_go = false;
    return (vkt_stand_in){name, 0, can_go ? VKT_VERDICT_ADAPTATION : VKT_VERDICT_OBSTACLE};
}

static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    if (lack->kind != VKT_LACK_ENUMERANT)
        return false;
    vkt_stand_in stand_in = stand_in_for(lack);
    if (stand_in.verdict == VKT_VERDICT_OBSTACLE)
        return false;
    const vkt_type *type = lack->visit->type;
    uint64_t others = vkt_value_load(type, lack->visit->value) & ~(uint64_t)lack->enumerant->value;
    vkt_value_store(type, lack->visit->value, others | (uint64_t)stand_in.replacement);

    char remedy[sizeof(vkt_name) + 16] = "the flag is left out";
    if (stand_in.replacement || type->kind == VKT_KIND_ENUM)
        snprintf(remedy, sizeof remedy, "%s stands in",
                 vkt_enum_name(type, stand_in.replacement).text);
    vkt_report_lack(self->preflight, stand_in.verdict, lack->name, lack->user, remedy);
    return true;
}

const vkt_adapter_ops vkt_enumerants_adapter = {.cover = cover};
