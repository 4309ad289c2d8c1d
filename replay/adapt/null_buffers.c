/* A buffer of zeroes stands in for a null one, in descriptors and as vertices or indices. */
#include "model/calls/effects.h"
#include "replay/adapt/own_buffers.h"

enum {
    ZEROES = 1 << 20
};

typedef struct device_state {
    vkt_own_buffer read, written;
} device_state;

typedef struct replacing {
    vkt_adapter *self;
    const vkt_record *call;
    bool has_failed;
} replacing;

static void plan(vkt_adapter *self)
{
    bool lacks_null = vkt_lacking_feature(self->preflight, "nullDescriptor");
    if (lacks_null || vkt_lacking_feature(self->preflight, "maintenance6")) {
        vkt_adapter_want(self, VKT_CMD_vkCmdBindIndexBuffer);
#ifdef VK_KHR_maintenance5
        vkt_adapter_want(self, VKT_CMD_vkCmdBindIndexBuffer2KHR);
#endif
    }
    if (!lacks_null)
        return;
    vkt_adapter_want(self, VKT_CMD_vkCmdBindVertexBuffers);
    vkt_adapter_want(self, VKT_CMD_vkCmdBindVertexBuffers2);
    for (uint32_t command = 0; command < VKT_COMMAND_LIMIT; command++)
        if (vkt_command_means(command,
                              VKT_MEANING_PUSHES_DESCRIPTORS | VKT_MEANING_UPDATES_DESCRIPTORS))
            vkt_adapter_want(self, command);
}

static VkBuffer zeroes(replacing *r, bool is_written)
{
    vkt_adapter *self = r->self;
    if (!self->replay)
        return VKT_HANDLE(VkBuffer, vkt_adapter_new_id(self));
    const vkt_live_device *live = r->has_failed ? NULL : vkt_live_device_of_call(self, r->call);
    device_state *device =
        live ? vkt_adapter_keep(self, VK_OBJECT_TYPE_DEVICE, live->id, NULL, sizeof *device) : NULL;
    vkt_own_buffer *buffer = !device ? NULL : is_written ? &device->written : &device->read;
    r->has_failed =
        !buffer || (!buffer->id && !vkt_own_buffer_create(self, buffer, live, ZEROES,
                                                          VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                                              VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                                              VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                                                              VK_BUFFER_USAGE_INDEX_BUFFER_BIT));
    return r->has_failed ? VK_NULL_HANDLE : buffer->id;
}

static void report(const replacing *r, const char *user, const char *doubt)
{
    const char *lack = vkt_lacking_feature(r->self->preflight, "nullDescriptor");
    vkt_report_lack(r->self->preflight, doubt ? VKT_VERDICT_CAUTION : VKT_VERDICT_ADAPTATION,
                    lack ? lack : "maintenance6", user,
                    doubt ? doubt : "a buffer of zeroes stands in");
}

static bool replace_descriptors(void *context, const vkt_visit *visit)
{
    replacing *r = context;
    if (visit->type != &vkt_type_VkWriteDescriptorSet)
        return true;
    const VkWriteDescriptorSet *write = visit->value;
    uint32_t most =
        vkt_preflight_target(r->self->preflight)->properties.limits.maxUniformBufferRange;
    bool is_written = vkt_descriptor_is_writable(write->descriptorType);
    for (uint32_t i = 0; write->pBufferInfo && i < write->descriptorCount; i++) {
        if (write->pBufferInfo[i].buffer)
            continue;
        report(r, "a buffer descriptor that is left null",
               is_written ? "a buffer of zeroes stands in, which has a length and keeps what "
                            "shaders write"
                          : NULL);
        /* The other half is for dynamic offsets. */
        ((VkDescriptorBufferInfo *)write->pBufferInfo)[i] = (VkDescriptorBufferInfo){
            zeroes(r, is_written), 0, is_written || !most ? ZEROES / 2 : VKT_MIN(most, ZEROES / 2)};
    }
    return false;
}

static void replace_vertices(replacing *r, uint32_t count, const VkBuffer *buffers,
                             const VkDeviceSize *offsets, const VkDeviceSize *sizes)
{
    for (uint32_t i = 0; i < count; i++) {
        if (buffers[i])
            continue;
        report(r, "a null vertex buffer", NULL);
        vkt_adapter_enable(r->self, "robustBufferAccess"); /* for vertices past the zeroes */
        ((VkBuffer *)buffers)[i] = zeroes(r, false);
        ((VkDeviceSize *)offsets)[i] = 0;
        if (sizes)
            ((VkDeviceSize *)sizes)[i] = ZEROES;
    }
}

static void replace_indices(replacing *r, VkBuffer *buffer, VkDeviceSize *size)
{
    if (*buffer)
        return;
    report(r, "a null index buffer", "1 MiB of zeroes stands in, which a draw may read past");
    *buffer = zeroes(r, false);
    if (size)
        *size = VK_WHOLE_SIZE;
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    replacing r = {self, call};
    if (call->command == VKT_CMD_vkCmdBindVertexBuffers) {
        const vkt_args_vkCmdBindVertexBuffers *args = call->args;
        replace_vertices(&r, args->bindingCount, args->pBuffers, args->pOffsets, NULL);
    } else if (call->command == VKT_CMD_vkCmdBindVertexBuffers2) {
        const vkt_args_vkCmdBindVertexBuffers2 *args = call->args;
        replace_vertices(&r, args->bindingCount, args->pBuffers, args->pOffsets, args->pSizes);
    } else if (call->command == VKT_CMD_vkCmdBindIndexBuffer) {
        replace_indices(&r, &VKT_ARGS(call, vkCmdBindIndexBuffer)->buffer, NULL);
#ifdef VK_KHR_maintenance5
    } else if (call->command == VKT_CMD_vkCmdBindIndexBuffer2KHR) {
        vkt_args_vkCmdBindIndexBuffer2KHR *args = call->args;
        replace_indices(&r, &args->buffer, &args->size);
#endif
    } else {
        vkt_walk(vkt_args_types[call->command], call->args, replace_descriptors, &r);
    }
    return !r.has_failed && vkt_adapter_pass_on(self, call);
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    (void)type;
    device_state *device = state;
    vkt_own_buffer_destroy(self, &device->read);
    vkt_own_buffer_destroy(self, &device->written);
}

const vkt_adapter_ops vkt_null_buffers_adapter = {
    .plan = plan, .rewrite = rewrite, .finish = finish};
