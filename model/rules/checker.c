/* Finds the subjects of the rule tables in a record. */
#include "model/calls/memory_binds.h"
#include "model/device/devices.h"
#include "model/rules/rule.h"

typedef struct device_views {
    vkt_rule_device captured, target;
} device_views;

struct vkt_checker {
    const vkt_objects *objects;
    vkt_violation_report *report;
    void *context;
    const vkt_facts *target;
    vkt_image_limits_query *image_limits;

    vkt_devices traced;
    vkt_map devices;     /* id to device_views */
    vkt_map conversions; /* id of a Y'CbCr conversion to its VkFormat */
    bool target_broke;
    VKT_ARRAY(vkt_violation) inherent; /* what this record breaks on the capture device too */
};

/* One look at a record, with one device's eyes. */
typedef struct pass {
    vkt_checker *checker;
    bool on_target;
    vkt_rule_run run;
} pass;

static bool aim_at_device(pass *at, uint64_t device, uint64_t object)
{
    const device_views *views = vkt_map_get(&at->checker->devices, device);
    if (!views)
        return false;
    at->run.device = at->on_target ? &views->target : &views->captured;
    at->run.object = object;
    at->run.earlier_call = 0;
    return true;
}

/* NULL for an unknown resource, which no rule can judge. */
static const vkt_resource *aim_at(pass *at, VkObjectType type, uint64_t id)
{
    const vkt_resource *resource = vkt_objects_find(at->checker->objects, type, id);
    if (!resource || !aim_at_device(at, resource->object.device, id))
        return NULL;
    at->run.earlier_call = resource->object.created_call;
    return resource;
}

static void create_image(pass *at, const vkt_args_vkCreateImage *args)
{
    if (!aim_at_device(at, VKT_ID(args->device), VKT_ID(*args->pImage)))
        return;
    vkt_check_image(&at->run, args->pCreateInfo);
    if (at->on_target) {
        VkImageFormatProperties limits;
        bool exists = at->checker->image_limits(at->checker->context, args->pCreateInfo, &limits);
        vkt_check_image_limits(&at->run, args->pCreateInfo, exists ? &limits : NULL);
    }
}

static void image_facts(pass *at, const vkt_args_vktImageFacts *note)
{
    const vkt_resource *image = aim_at(at, VK_OBJECT_TYPE_IMAGE, VKT_ID(note->image));
    at->run.earlier_call = 0;
    if (image && !image->swapchain && !at->on_target && !at->run.device->facts->partial)
        vkt_check_image_limits(&at->run, image->image_info, note->pLimits);
}

static void create_image_view(pass *at, const VkImageViewCreateInfo *info)
{
    const vkt_resource *image = aim_at(at, VK_OBJECT_TYPE_IMAGE, VKT_ID(info->image));
    if (!image)
        return;
    const VkSamplerYcbcrConversionInfo *link =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
    const VkFormat *format =
        link ? vkt_map_get(&at->checker->conversions, VKT_ID(link->conversion)) : NULL;
    vkt_check_range(&at->run, &info->subresourceRange);
    vkt_check_image_view(&at->run, image, info, format ? *format : VK_FORMAT_UNDEFINED);
}

static void query_layout(pass *at, const vkt_args_vkGetImageSubresourceLayout *args)
{
    const vkt_resource *image = aim_at(at, VK_OBJECT_TYPE_IMAGE, VKT_ID(args->image));
    if (image)
        vkt_check_subresource_query(&at->run, image->image_info, args->pSubresource);
}

static void create_buffer(pass *at, const vkt_args_vkCreateBuffer *args)
{
    if (aim_at_device(at, VKT_ID(args->device), VKT_ID(*args->pBuffer)))
        vkt_check_buffer(&at->run, args->pCreateInfo);
}

static void create_buffer_view(pass *at, const VkBufferViewCreateInfo *info)
{
    const vkt_resource *buffer = aim_at(at, VK_OBJECT_TYPE_BUFFER, VKT_ID(info->buffer));
    if (buffer)
        vkt_check_buffer_view(&at->run, buffer, info);
}

static void bind_memory(pass *at, const vkt_record *record)
{
    vkt_memory_bind bind;
    for (uint32_t i = 0; vkt_memory_bind_of(record->command, record->args, i, &bind); i++) {
        at->run.second_form = bind.version2;
        const vkt_resource *resource = aim_at(at, bind.type, bind.resource);
        const vkt_memory *memory =
            vkt_objects_find(at->checker->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, bind.memory);
        if (resource && memory)
            vkt_check_bind(&at->run, resource, bind.plane, memory, bind.offset);
    }
}

static void barriers(pass *at, const VkImageMemoryBarrier *list, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const vkt_resource *image = aim_at(at, VK_OBJECT_TYPE_IMAGE, VKT_ID(list[i].image));
        if (image) {
            vkt_check_range(&at->run, &list[i].subresourceRange);
            vkt_check_barrier(&at->run, image, &list[i]);
        }
    }
}

static void dependencies(pass *at, const VkDependencyInfo *list, uint32_t count)
{
    at->run.second_form = true;
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t j = 0; j < list[i].imageMemoryBarrierCount; j++) {
            const VkImageMemoryBarrier2 *second = &list[i].pImageMemoryBarriers[j];
            VkImageMemoryBarrier first = {
                .oldLayout = second->oldLayout,
                .newLayout = second->newLayout,
                .srcQueueFamilyIndex = second->srcQueueFamilyIndex,
                .dstQueueFamilyIndex = second->dstQueueFamilyIndex,
                .image = second->image,
                .subresourceRange = second->subresourceRange,
            };
            barriers(at, &first, 1);
        }
}

#define ARGS(name) VKT_ARGS(record, name)

static void examine(vkt_checker *checker, const vkt_record *record, bool on_target,
                    vkt_violation_report *report, void *context)
{
    pass at = {checker, on_target, {.report = report, .context = context}};
    switch (record->command) {
    case VKT_CMD_vkCreateImage:
        create_image(&at, record->args);
        break;
    case VKT_CMD_vktImageFacts:
        image_facts(&at, record->args);
        break;
    case VKT_CMD_vkCreateImageView:
        create_image_view(&at, ARGS(vkCreateImageView)->pCreateInfo);
        break;
    case VKT_CMD_vkGetImageSubresourceLayout:
        query_layout(&at, record->args);
        break;
    case VKT_CMD_vkCreateBuffer:
        create_buffer(&at, record->args);
        break;
    case VKT_CMD_vkCreateBufferView:
        create_buffer_view(&at, ARGS(vkCreateBufferView)->pCreateInfo);
        break;
    case VKT_CMD_vkCmdPipelineBarrier:
        barriers(&at, ARGS(vkCmdPipelineBarrier)->pImageMemoryBarriers,
                 ARGS(vkCmdPipelineBarrier)->imageMemoryBarrierCount);
        break;
    case VKT_CMD_vkCmdWaitEvents:
        barriers(&at, ARGS(vkCmdWaitEvents)->pImageMemoryBarriers,
                 ARGS(vkCmdWaitEvents)->imageMemoryBarrierCount);
        break;
    case VKT_CMD_vkCmdPipelineBarrier2:
        dependencies(&at, ARGS(vkCmdPipelineBarrier2)->pDependencyInfo, 1);
        break;
    case VKT_CMD_vkCmdWaitEvents2: /* which repeats the barriers of each vkCmdSetEvent2 */
        dependencies(&at, ARGS(vkCmdWaitEvents2)->pDependencyInfos,
                     ARGS(vkCmdWaitEvents2)->eventCount);
        break;
    default:
        bind_memory(&at, record);
        break;
    }
}

static void notice(void *context, const vkt_violation *violation)
{
    (void)violation;
    ((vkt_checker *)context)->target_broke = true;
}

static bool is_inherent(const vkt_checker *checker, const vkt_violation *violation)
{
    VKT_EACH (known, checker->inherent)
        if (known->vuid == violation->vuid)
            return true;
    return false;
}

static void keep_inherent(void *context, const vkt_violation *violation)
{
    vkt_checker *checker = context;
    if (!is_inherent(checker, violation))
        VKT_PUSH(checker->inherent, (vkt_violation){.vuid = violation->vuid});
}

static void report_unless_inherent(void *context, const vkt_violation *violation)
{
    vkt_checker *checker = context;
    if (!is_inherent(checker, violation))
        checker->report(checker->context, violation);
}

static void examine_on_target(vkt_checker *checker, const vkt_record *record)
{
    checker->target_broke = false;
    examine(checker, record, true, notice, checker);
    if (!checker->target_broke)
        return;
    checker->inherent.count = 0;
    examine(checker, record, false, keep_inherent, checker);
    examine(checker, record, true, report_unless_inherent, checker);
}

static vkt_rule_device view_of(const vkt_facts *facts, vkt_device_setup setup)
{
    return (vkt_rule_device){
        .facts = facts,
        .setup = setup,
        .synchronization2 = vkt_names_has(&setup.features, "synchronization2"),
        .separate_depth_stencil_layouts =
            vkt_names_has(&setup.features, "separateDepthStencilLayouts"),
        .maintenance9 = vkt_names_has(&setup.features, "maintenance9"),
    };
}

static void free_views(device_views *views)
{
    if (!views)
        return;
    vkt_device_setup_free(&views->captured.setup);
    vkt_device_setup_free(&views->target.setup);
    free(views);
}

static void follow_devices(vkt_checker *checker, const vkt_record *record)
{
    vkt_device_setup setup;
    const vkt_facts *facts = vkt_devices_feed(&checker->traced, record, &setup);
    if (!facts)
        return;
    device_views *views = VKT_NEW(device_views);
    views->captured = view_of(facts, setup);
    if (checker->target)
        views->target = view_of(checker->target, vkt_device_setup_move(&setup, checker->target));
    uint64_t id = VKT_ID(*ARGS(vkCreateDevice)->pDevice);
    if (id && !vkt_map_get(&checker->devices, id))
        vkt_map_put(&checker->devices, id, views);
    else
        free_views(views);
}

static void count_sparse(vkt_checker *checker, VkDevice device, uint64_t added, uint64_t removed)
{
    device_views *views = vkt_map_get(&checker->devices, VKT_ID(device));
    if (!views)
        return;
    uint64_t bytes = vkt_saturating_sum(views->captured.sparse_bytes, added);
    views->captured.sparse_bytes = views->target.sparse_bytes = bytes - VKT_MIN(bytes, removed);
}

static uint64_t sparse_bytes_of(const vkt_checker *checker, uint64_t id)
{
    const vkt_resource *resource = vkt_objects_resource(checker->objects, id);
    if (!resource)
        return 0;
    return resource->is_image ? vkt_rule_sparse_image_bytes(resource->image_info)
                              : vkt_rule_sparse_buffer_bytes(resource->buffer_info);
}

static void add_conversion(vkt_checker *checker,
                           const vkt_args_vkCreateSamplerYcbcrConversion *args)
{
    uint64_t id = VKT_ID(*args->pYcbcrConversion);
    if (id && !vkt_map_get(&checker->conversions, id))
        vkt_map_put(&checker->conversions, id,
                    vkt_memdup(&args->pCreateInfo->format, sizeof(VkFormat)));
}

/* Keeps what the rules need to know and vkt_objects does not. */
static void follow(vkt_checker *checker, const vkt_record *record)
{
    switch (record->command) {
    case VKT_CMD_vkCreateImage:
        if (ARGS(vkCreateImage)->result == VK_SUCCESS)
            count_sparse(checker, ARGS(vkCreateImage)->device,
                         vkt_rule_sparse_image_bytes(ARGS(vkCreateImage)->pCreateInfo), 0);
        break;
    case VKT_CMD_vkCreateBuffer:
        if (ARGS(vkCreateBuffer)->result == VK_SUCCESS)
            count_sparse(checker, ARGS(vkCreateBuffer)->device,
                         vkt_rule_sparse_buffer_bytes(ARGS(vkCreateBuffer)->pCreateInfo), 0);
        break;
    case VKT_CMD_vkDestroyImage:
        count_sparse(checker, ARGS(vkDestroyImage)->device, 0,
                     sparse_bytes_of(checker, VKT_ID(ARGS(vkDestroyImage)->image)));
        break;
    case VKT_CMD_vkDestroyBuffer:
        count_sparse(checker, ARGS(vkDestroyBuffer)->device, 0,
                     sparse_bytes_of(checker, VKT_ID(ARGS(vkDestroyBuffer)->buffer)));
        break;
    case VKT_CMD_vkCreateSamplerYcbcrConversion:
        add_conversion(checker, record->args);
        break;
    case VKT_CMD_vkDestroySamplerYcbcrConversion:
        free(vkt_map_remove(&checker->conversions,
                            VKT_ID(ARGS(vkDestroySamplerYcbcrConversion)->ycbcrConversion)));
        break;
    default:
        follow_devices(checker, record);
    }
}

void vkt_checker_check(vkt_checker *checker, const vkt_record *record)
{
    if (!record->args)
        return;
    if (checker->target)
        examine_on_target(checker, record);
    else
        examine(checker, record, false, checker->report, checker->context);
    if (!(record->flags & VKT_IS_RECORDED))
        follow(checker, record);
}

vkt_checker *vkt_checker_create(const vkt_objects *objects, vkt_violation_report *report,
                                void *context)
{
    vkt_checker *checker = VKT_NEW(vkt_checker);
    *checker = (vkt_checker){objects, report, context};
    return checker;
}

void vkt_checker_retarget(vkt_checker *checker, const vkt_facts *target,
                          vkt_image_limits_query *image_limits)
{
    checker->target = target;
    checker->image_limits = image_limits;
}

void vkt_checker_destroy(vkt_checker *checker)
{
    if (!checker)
        return;
    VKT_MAP_EACH (entry, &checker->devices)
        free_views(entry->value);
    VKT_MAP_EACH (entry, &checker->conversions)
        free(entry->value);
    vkt_map_free(&checker->devices);
    vkt_map_free(&checker->conversions);
    vkt_devices_free(&checker->traced);
    VKT_ARRAY_FREE(checker->inherent);
    free(checker);
}
