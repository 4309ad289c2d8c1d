/* What maintenance10 and unified image layouts add to dynamic rendering. */
#include "replay/adapt/adapter.h"
#include "replay/preflight/uses.h"

#ifdef VK_EXT_fragment_density_map_offset

static void plan(vkt_adapter *self)
{
    if (vkt_lacking_command(self->preflight, VKT_CMD_vkCmdEndRendering2EXT))
        vkt_adapter_want(self, VKT_CMD_vkCmdEndRendering2EXT);
}

/* With nothing chained, it is the older command. */
static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    const vkt_args_vkCmdEndRendering2EXT *args = call->args;
    if (args->pRenderingEndInfo && args->pRenderingEndInfo->pNext)
        return vkt_adapter_pass_on(self, call);
    vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "vkCmdEndRendering stands in");
    return VKT_EMIT(self, vkCmdEndRendering, args->commandBuffer);
}

/* Where they hold their defaults, an earlier adapter has taken these out. */
static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    if (lack->kind != VKT_LACK_STRUCT)
        return false;
    const char *remedy;
    if (vkt_has_stem(lack->user, "VkRenderingAttachmentFlagsInfo"))
        remedy = "it is left out, so sRGB resolves are as the device makes them";
    else if (vkt_has_stem(lack->user, "VkAttachmentFeedbackLoopInfo"))
        remedy = "it is left out, so the driver does not know of the feedback loop";
    else
        return false;
    lack->previous->pNext = lack->previous->pNext->pNext;
    vkt_report_lack(self->preflight, VKT_VERDICT_CAUTION, lack->name, lack->user, remedy);
    return true;
}

const vkt_adapter_ops vkt_dynamic_rendering_adapter = {
    .plan = plan, .rewrite = rewrite, .cover = cover};
#else
const vkt_adapter_ops vkt_dynamic_rendering_adapter = {0};
#endif
