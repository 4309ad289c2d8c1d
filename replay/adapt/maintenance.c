/* The commands and values of maintenance 5 and 6 and of map_memory2, said the older way. Their
 * chained flags are in remedies.c, and their pushes in push_descriptors.c. */
#include "model/calls/binds.h"
#include "replay/adapt/recordings.h"

#ifdef VK_KHR_maintenance6

/* Where all that is left of a resource may be named without its size. */
static bool names_remainders(vkt_command command)
{
    const vkt_command commands[] = {
        VKT_CMD_vkCmdBindVertexBuffers2, VKT_CMD_vkCmdBlitImage,
        VKT_CMD_vkCmdBlitImage2,         VKT_CMD_vkCmdCopyBufferToImage,
        VKT_CMD_vkCmdCopyBufferToImage2, VKT_CMD_vkCmdCopyImage,
        VKT_CMD_vkCmdCopyImage2,         VKT_CMD_vkCmdCopyImageToBuffer,
        VKT_CMD_vkCmdCopyImageToBuffer2, VKT_CMD_vkCmdResolveImage,
        VKT_CMD_vkCmdResolveImage2,
    };
    for (size_t i = 0; i < VKT_COUNT(commands); i++)
        if (commands[i] == command)
            return true;
    return false;
}

static void plan(vkt_adapter *self)
{
    static const vkt_command replaced[] = {
        VKT_CMD_vkCmdBindIndexBuffer2KHR, VKT_CMD_vkCmdBindDescriptorSets2KHR,
        VKT_CMD_vkCmdPushConstants2KHR,   VKT_CMD_vkMapMemory2KHR,
        VKT_CMD_vkUnmapMemory2KHR,
    };
    for (size_t i = 0; i < VKT_COUNT(replaced); i++)
        if (vkt_lacking_command(self->preflight, replaced[i]))
            vkt_adapter_want(self, replaced[i]);
    if (vkt_lacking_feature(self->preflight, "maintenance5"))
        for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
            if (names_remainders(command))
                vkt_adapter_want(self, command);
}

static void report_remainder(vkt_adapter *self, const char *value)
{
    vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, "maintenance5", value,
                    "the number stands in");
}

typedef struct copying {
    vkt_adapter *self;
    uint64_t source, destination;
} copying;

/* A command names its images before its regions. */
static bool count_layers(void *context, const vkt_visit *visit)
{
    copying *copy = context;
    bool is_source = visit->member && visit->member->name[0] == 's';
    if (visit->type == &vkt_type_VkImage)
        *(is_source ? &copy->source : &copy->destination) = VKT_ID(*(VkImage *)visit->value);
    VkImageSubresourceLayers *layers = visit->value;
    if (visit->type != &vkt_type_VkImageSubresourceLayers ||
        layers->layerCount != VK_REMAINING_ARRAY_LAYERS)
        return true;
    report_remainder(copy->self, "VK_REMAINING_ARRAY_LAYERS in a copy");
    uint64_t id = is_source || !copy->destination ? copy->source : copy->destination;
    const vkt_live_image *image =
        copy->self->replay ? vkt_replay_image(copy->self->replay, id) : NULL;
    if (image)
        layers->layerCount = image->info.arrayLayers - layers->baseArrayLayer;
    return false;
}

static void count_bytes(vkt_adapter *self, const vkt_args_vkCmdBindVertexBuffers2 *args)
{
    for (uint32_t i = 0; args->pSizes && i < args->bindingCount; i++) {
        if (args->pSizes[i] != VK_WHOLE_SIZE)
            continue;
        report_remainder(self, "VK_WHOLE_SIZE for a vertex buffer");
        const vkt_live_buffer *buffer =
            self->replay ? vkt_replay_buffer(self->replay, VKT_ID(args->pBuffers[i])) : NULL;
        ((VkDeviceSize *)args->pSizes)[i] = buffer ? buffer->size - args->pOffsets[i] : 0;
    }
}

/* Only robust access can tell the size. Lacking maintenance5 is a caution in itself. */
static bool bind_indices(vkt_adapter *self, const vkt_record *call)
{
    const vkt_args_vkCmdBindIndexBuffer2KHR *args = call->args;
    vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "vkCmdBindIndexBuffer stands in");
    return VKT_EMIT(self, vkCmdBindIndexBuffer, args->commandBuffer, args->buffer, args->offset,
                    args->indexType);
}

static bool bind_sets(vkt_adapter *self, const vkt_record *call, const vkt_bind *bind)
{
    vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "vkCmdBindDescriptorSets stands in");
    for (uint32_t points = vkt_points_on_target(self, bind); points;) {
        vkt_args_vkCmdBindDescriptorSets one = {
            vkt_command_buffer_of(call),
            vkt_bind_point_in_vulkan(vkt_bind_points_take(&points)),
            VKT_HANDLE(VkPipelineLayout, bind->layout),
            bind->sets.first,
            bind->sets.count,
            bind->sets.handles,
            bind->sets.offset_count,
            bind->sets.offsets};
        if (!vkt_adapter_emit(self, VKT_CMD_vkCmdBindDescriptorSets,
                              vkt_copy_of_args(VKT_CMD_vkCmdBindDescriptorSets, &one, self->arena)))
            return false;
    }
    return true;
}

static bool push_constants(vkt_adapter *self, const vkt_record *call, const vkt_bind *bind)
{
    vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "vkCmdPushConstants stands in");
    return VKT_EMIT(self, vkCmdPushConstants, vkt_command_buffer_of(call),
                    VKT_HANDLE(VkPipelineLayout, bind->layout), bind->constants.stages,
                    bind->constants.offset, bind->constants.size, bind->constants.values);
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    vkt_bind bind;
    if (vkt_command_means(call->command, VKT_MEANING_MAPS)) {
        vkt_adapter_report(self, call, VKT_VERDICT_ADAPTATION, "replay maps memory by itself");
        return true;
    }
    if (call->command == VKT_CMD_vkCmdBindIndexBuffer2KHR)
        return bind_indices(self, call);
    if (vkt_bind_of(call->command, call->args, &bind)) {
        /* A layout that is chained in place of the handle has no older form. */
        if (bind.layout)
            return bind.kind == VKT_BIND_SETS ? bind_sets(self, call, &bind)
                                              : push_constants(self, call, &bind);
    } else if (call->command == VKT_CMD_vkCmdBindVertexBuffers2) {
        count_bytes(self, call->args);
    } else {
        vkt_walk(vkt_args_types[call->command], call->args, count_layers, &(copying){self});
    }
    return vkt_adapter_pass_on(self, call);
}

/* A view's own usage is a part of its buffer's. */
static bool cover(vkt_adapter *self, const vkt_lack *lack)
{
    if (lack->kind != VKT_LACK_STRUCT || lack->visit->type != &vkt_type_VkBufferViewCreateInfo ||
        lack->previous->pNext->sType != VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR)
        return false;
    lack->previous->pNext = lack->previous->pNext->pNext;
    vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, lack->name, lack->user,
                    "the view has all of its buffer's usage");
    return true;
}

const vkt_adapter_ops vkt_maintenance_adapter = {.plan = plan, .rewrite = rewrite, .cover = cover};
#else
const vkt_adapter_ops vkt_maintenance_adapter = {0};
#endif
