/* Drops the calls that the target lacks, where no result depends on them. */
#include "model/calls/meaning.h"
#include "replay/adapt/adapter.h"
#include "replay/adapt/remedies.h"

#include <string.h>

/* Setting a state that the target lacks is idle unless a pipeline declares the state, which is then
 * the obstacle. Not so a newer way to set an old state, as vkCmdSetDepthBias2EXT. */
static bool brings_dynamic_state(const vkt_adapter *self, const char *lack)
{
    const vkt_type *states = &vkt_type_VkDynamicState;
    for (uint32_t i = 0; i < states->count; i++) {
        const char *own = vkt_lacking_origin(self->preflight, states->enumerants[i].origins);
        if (own && !strcmp(own, lack))
            return true;
    }
    return false;
}

static bool can_be_skipped(const vkt_adapter *self, vkt_command command, const char *lack)
{
    bool only_asks = vkt_command_means(command, VKT_MEANING_QUERIES) &&
                     !vkt_command_means(command, VKT_MEANING_GIVES_ADDRESS | VKT_MEANING_OBTAINS);
    return only_asks || vkt_is_dispensable(lack) ||
           (vkt_command_means(command, VKT_MEANING_SETS_DYNAMIC_STATE) &&
            brings_dynamic_state(self, lack));
}

static void plan(vkt_adapter *self)
{
    if (!vkt_preflight_captured(self->preflight))
        return;
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++) {
        const char *lack =
            vkt_args_types[command] ? vkt_lacking_command(self->preflight, command) : NULL;
        if (lack && can_be_skipped(self, command, lack))
            vkt_adapter_want(self, command);
    }
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "the call is skipped");
    return true;
}

const vkt_adapter_ops vkt_skipped_calls_adapter = {.plan = plan, .rewrite = rewrite};
