/* Replay shares no image with another process. So on any device, an image with a DRM format
 * modifier gets optimal tiling, and a dma-buf is ordinary memory. */
#include "replay/adapt/adapter.h"
#include "replay/state.h"

#include <string.h>

enum {
    MEMORY_PLANES = VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT |
                    VK_IMAGE_ASPECT_MEMORY_PLANE_1_BIT_EXT |
                    VK_IMAGE_ASPECT_MEMORY_PLANE_2_BIT_EXT | VK_IMAGE_ASPECT_MEMORY_PLANE_3_BIT_EXT
};

static void plan(vkt_adapter *self)
{
    vkt_adapter_want(self, VKT_CMD_vkGetImageSubresourceLayout);
    vkt_adapter_want(self, VKT_CMD_vkGetImageSubresourceLayout2EXT);
}

/* The image no longer has memory planes to ask about. */
static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    const VkImageSubresource *asked =
        call->command == VKT_CMD_vkGetImageSubresourceLayout
            ? VKT_ARGS(call, vkGetImageSubresourceLayout)->pSubresource
            : &VKT_ARGS(call, vkGetImageSubresourceLayout2EXT)->pSubresource->imageSubresource;
    return asked->aspectMask & MEMORY_PLANES || vkt_adapter_pass_on(self, call);
}

static void change_creation(vkt_adapter *self, vkt_record *call)
{
    (void)self;
    if (call->command != VKT_CMD_vkCreateImage)
        return;
    VkImageCreateInfo *info = (VkImageCreateInfo *)VKT_ARGS(call, vkCreateImage)->pCreateInfo;
    if (info->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT)
        return;
    info->tiling = VK_IMAGE_TILING_OPTIMAL;
    vkt_chain_remove(&info->pNext,
                     VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT);
    vkt_chain_remove(&info->pNext,
                     VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
}

/* Replay passes on no struct and no call that holds a handle type. */
static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    if (lack->kind != VKT_LACK_ENUMERANT ||
        strcmp(lack->name, VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME) != 0)
        return false;
    *(VkExternalMemoryHandleTypeFlags *)lack->visit->value &=
        ~(VkFlags)VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
    vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, lack->name, lack->user,
                    "ordinary memory stands in");
    return true;
}

const vkt_adapter_ops vkt_drm_modifiers_adapter = {
    .plan = plan, .rewrite = rewrite, .change_creation = change_creation, .cover = cover};
