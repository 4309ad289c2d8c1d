/* The limits and features of descriptors, their layouts and samplers. */
#include "replay/preflight/state.h"

#include <string.h>

enum {
    SAMPLER,
    UNIFORM_BUFFER,
    DYNAMIC_UNIFORM_BUFFER,
    STORAGE_BUFFER,
    DYNAMIC_STORAGE_BUFFER,
    SAMPLED_IMAGE,
    STORAGE_IMAGE,
    INPUT_ATTACHMENT,
    RESOURCE,
    CLASS_COUNT,
    STAGE_COUNT = 8,
};

/* The ends of the limits' names, as in maxPerStageDescriptorSamplers. */
static const char *const class_names[] = {
    "Samplers",       "UniformBuffers",        "UniformBuffersDynamic",
    "StorageBuffers", "StorageBuffersDynamic", "SampledImages",
    "StorageImages",  "InputAttachments",      "Resources",
};

#define AS(class) (1u << (class) | 1u << RESOURCE)
static const struct {
    uint32_t classes;
    const char *update_after_bind;
} descriptor_types[] = {
    [VK_DESCRIPTOR_TYPE_SAMPLER] = {1u << SAMPLER, "descriptorBindingSampledImageUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER] = {1u << SAMPLER | AS(SAMPLED_IMAGE),
                                                   "descriptorBindingSampledImageUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE] = {AS(SAMPLED_IMAGE),
                                          "descriptorBindingSampledImageUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_STORAGE_IMAGE] = {AS(STORAGE_IMAGE),
                                          "descriptorBindingStorageImageUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER] =
        {AS(SAMPLED_IMAGE), "descriptorBindingUniformTexelBufferUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER] =
        {AS(STORAGE_IMAGE), "descriptorBindingStorageTexelBufferUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER] = {AS(UNIFORM_BUFFER),
                                           "descriptorBindingUniformBufferUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER] = {AS(STORAGE_BUFFER),
                                           "descriptorBindingStorageBufferUpdateAfterBind"},
    [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC] = {AS(UNIFORM_BUFFER) |
                                                   1u << DYNAMIC_UNIFORM_BUFFER},
    [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC] = {AS(STORAGE_BUFFER) |
                                                   1u << DYNAMIC_STORAGE_BUFFER},
    [VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT] = {AS(INPUT_ATTACHMENT)},
};

static uint32_t classes_of(VkDescriptorType type)
{
    return (size_t)type < VKT_COUNT(descriptor_types) ? descriptor_types[type].classes : 0;
}

/* The descriptors of one set layout, or of several. */
typedef struct tally {
    uint64_t per_stage[STAGE_COUNT][CLASS_COUNT], total[CLASS_COUNT];
    bool updates_after_bind;
} tally;

static void count_binding(tally *sum, const VkDescriptorSetLayoutBinding *binding)
{
    for (size_t class = 0; class < CLASS_COUNT; class ++) {
        if (!(classes_of(binding->descriptorType) >> class & 1))
            continue;
        sum->total[class] += binding->descriptorCount;
        for (size_t stage = 0; stage < STAGE_COUNT; stage++)
            if (binding->stageFlags >> stage & 1)
                sum->per_stage[stage][class] += binding->descriptorCount;
    }
}

static void check_binding(vkt_preflight *preflight, const VkDescriptorSetLayoutBinding *binding,
                          VkDescriptorBindingFlags flags)
{
    const char *feature = "descriptorBindingInlineUniformBlockUpdateAfterBind";
    if (binding->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        vkt_check_limit(preflight, "maxInlineUniformBlockSize", binding->descriptorCount);
    else
        feature = classes_of(binding->descriptorType)
                      ? descriptor_types[binding->descriptorType].update_after_bind
                      : NULL;
    if (feature && flags & VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT)
        vkt_require_feature(preflight, feature, "a binding that is updated after it is bound");
}

static void add_set_layout(vkt_preflight *preflight,
                           const vkt_args_vkCreateDescriptorSetLayout *args)
{
    const VkDescriptorSetLayoutCreateInfo *info = args->pCreateInfo;
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    tally *sum = VKT_NEW(tally);
    sum->updates_after_bind =
        info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
    uint64_t descriptors = 0;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        bool has_flags = flags && flags->pBindingFlags && i < flags->bindingCount;
        check_binding(preflight, &info->pBindings[i], has_flags ? flags->pBindingFlags[i] : 0);
        count_binding(sum, &info->pBindings[i]);
        descriptors += info->pBindings[i].descriptorCount;
    }
    if (info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR)
        vkt_check_limit(preflight, "maxPushDescriptors", descriptors);
    uint64_t id = VKT_ID(*args->pSetLayout);
    if (id && !vkt_map_get(&preflight->set_layouts, id))
        vkt_map_put(&preflight->set_layouts, id, sum);
    else
        free(sum);
}

static void add_tally(tally *sum, const tally *more)
{
    for (size_t class = 0; class < CLASS_COUNT; class ++) {
        sum->total[class] += more->total[class];
        for (size_t stage = 0; stage < STAGE_COUNT; stage++)
            sum->per_stage[stage][class] += more->per_stage[stage][class];
    }
}

/* Some of these names are no limit, and so bound nothing. */
static void check_tally(vkt_preflight *preflight, const tally *sum, const char *infix)
{
    for (size_t class = 0; class < CLASS_COUNT; class ++) {
        uint64_t most = 0;
        for (size_t stage = 0; stage < STAGE_COUNT; stage++)
            most = VKT_MAX(most, sum->per_stage[stage][class]);
        if (!most)
            continue;
        vkt_name name;
        snprintf(name.text, sizeof name.text, "maxPerStage%s%s%s",
                 class == RESOURCE ? "" : "Descriptor", infix, class_names[class]);
        vkt_check_limit(preflight, name.text, most);
        snprintf(name.text, sizeof name.text, "maxDescriptorSet%s%s", infix, class_names[class]);
        vkt_check_limit(preflight, name.text, sum->total[class]);
    }
}

static void inspect_pipeline_layout(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkPipelineLayoutCreateInfo *info = visit->value;
    tally plain = {0}, all = {0};
    for (uint32_t i = 0; info->pSetLayouts && i < info->setLayoutCount; i++) {
        const tally *set = vkt_map_get(&preflight->set_layouts, VKT_ID(info->pSetLayouts[i]));
        if (!set)
            continue;
        add_tally(&all, set);
        all.updates_after_bind |= set->updates_after_bind;
        if (!set->updates_after_bind)
            add_tally(&plain, set);
    }
    check_tally(preflight, &plain, "");
    if (all.updates_after_bind)
        check_tally(preflight, &all, "UpdateAfterBind");
}

static void inspect_push_constants(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkPushConstantRange *range = visit->value;
    vkt_check_limit(preflight, "maxPushConstantsSize", (uint64_t)range->offset + range->size);
}

static void check_range(vkt_preflight *preflight, uint32_t classes,
                        const VkDescriptorBufferInfo *info)
{
    const VkPhysicalDeviceLimits *limits = &preflight->params.target->properties.limits;
    bool is_uniform = classes >> UNIFORM_BUFFER & 1;
    uint64_t range = info->range;
    if (range == VK_WHOLE_SIZE) {
        const vkt_resource *buffer = vkt_objects_resource(preflight->objects, VKT_ID(info->buffer));
        range = buffer && buffer->size > info->offset ? buffer->size - info->offset : 0;
    }
    if (range > (is_uniform ? limits->maxUniformBufferRange : limits->maxStorageBufferRange))
        vkt_check_limit(preflight, is_uniform ? "maxUniformBufferRange" : "maxStorageBufferRange",
                        range);
}

/* The decoder leaves the arrays that a write does not use NULL. */
static void inspect_write(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkWriteDescriptorSet *write = visit->value;
    bool has_views = write->pImageInfo && write->descriptorType != VK_DESCRIPTOR_TYPE_SAMPLER;
    for (uint32_t i = 0;
         (has_views || write->pBufferInfo || write->pTexelBufferView) && i < write->descriptorCount;
         i++) {
        if (write->pBufferInfo)
            check_range(preflight, classes_of(write->descriptorType), &write->pBufferInfo[i]);
        if ((has_views && !write->pImageInfo[i].imageView) ||
            (write->pBufferInfo && !write->pBufferInfo[i].buffer) ||
            (write->pTexelBufferView && !write->pTexelBufferView[i]))
            vkt_require_feature(preflight, "nullDescriptor", "a descriptor that is left null");
    }
}

const vkt_inspection vkt_descriptor_inspections[] = {
    {"VkPipelineLayoutCreateInfo", inspect_pipeline_layout},
    {"VkPushConstantRange", inspect_push_constants},
    {"VkWriteDescriptorSet", inspect_write},
    {0},
};

void vkt_follow_descriptors(vkt_preflight *preflight)
{
    const vkt_record *record = preflight->record;
    switch (record->command) {
    case VKT_CMD_vkCreateDescriptorSetLayout:
        add_set_layout(preflight, record->args);
        break;
    case VKT_CMD_vkDestroyDescriptorSetLayout:
        free(vkt_map_remove(
            &preflight->set_layouts,
            VKT_ID(VKT_ARGS(record, vkDestroyDescriptorSetLayout)->descriptorSetLayout)));
        break;
    case VKT_CMD_vkCreateSampler:
        vkt_check_limit(preflight, "maxSamplerAllocationCount", ++preflight->sampler_count);
        break;
    case VKT_CMD_vkDestroySampler:
        preflight->sampler_count -=
            preflight->sampler_count && VKT_ARGS(record, vkDestroySampler)->sampler;
        break;
    default:
        break;
    }
}
