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

/* A mutable descriptor counts as each type that it may be. */
static uint32_t classes_of_binding(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkMutableDescriptorTypeCreateInfoEXT *lists =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT);
    uint32_t classes = classes_of(info->pBindings[index].descriptorType);
    if (info->pBindings[index].descriptorType != VK_DESCRIPTOR_TYPE_MUTABLE_EXT || !lists ||
        index >= lists->mutableDescriptorTypeListCount)
        return classes;
    for (uint32_t i = 0; i < lists->pMutableDescriptorTypeLists[index].descriptorTypeCount; i++)
        classes |= classes_of(lists->pMutableDescriptorTypeLists[index].pDescriptorTypes[i]);
    return classes;
}

static tally tally_of(const VkDescriptorSetLayoutCreateInfo *info)
{
    tally sum = {.updates_after_bind =
                     info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT};
    for (uint32_t i = 0; i < info->bindingCount; i++)
        for (uint32_t classes = classes_of_binding(info, i); classes; classes &= classes - 1) {
            int class = __builtin_ctz(classes);
            sum.total[class] += info->pBindings[i].descriptorCount;
            for (size_t stage = 0; stage < STAGE_COUNT; stage++)
                if (info->pBindings[i].stageFlags >> stage & 1)
                    sum.per_stage[stage][class] += info->pBindings[i].descriptorCount;
        }
    return sum;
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
    *sum = tally_of(info);
    uint64_t descriptors = 0;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        bool has_flags = flags && flags->pBindingFlags && i < flags->bindingCount;
        check_binding(preflight, &info->pBindings[i], has_flags ? flags->pBindingFlags[i] : 0);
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

/* The descriptors of a pipeline layout. */
typedef struct layout_tally {
    tally plain, all;
} layout_tally;

static void add_set(layout_tally *sum, const tally *set)
{
    add_tally(&sum->all, set);
    sum->all.updates_after_bind |= set->updates_after_bind;
    if (!set->updates_after_bind)
        add_tally(&sum->plain, set);
}

/* `reporter` is `preflight` where the excess is an obstacle, or else NULL. */
static bool fits_limit(const vkt_preflight *preflight, vkt_preflight *reporter, const char *name,
                       uint64_t count)
{
    double most = vkt_limit_named(preflight->params.target, name, 0);
    double captured = vkt_limit_named(preflight->captured, name, 0);
    if (!(most > 0 && (double)count > most && (most < captured || captured == 0)))
        return true;
    if (reporter)
        vkt_check_limit(reporter, name, count);
    return false;
}

/* Some of these names are no limit, and so bound nothing. */
static bool fits_tally(const vkt_preflight *preflight, vkt_preflight *reporter, const tally *sum,
                       const char *infix)
{
    bool fits = true;
    for (size_t class = 0; class < CLASS_COUNT; class ++) {
        uint64_t most = 0;
        for (size_t stage = 0; stage < STAGE_COUNT; stage++)
            most = VKT_MAX(most, sum->per_stage[stage][class]);
        if (!most)
            continue;
        vkt_name name;
        snprintf(name.text, sizeof name.text, "maxPerStage%s%s%s",
                 class == RESOURCE ? "" : "Descriptor", infix, class_names[class]);
        fits &= fits_limit(preflight, reporter, name.text, most);
        snprintf(name.text, sizeof name.text, "maxDescriptorSet%s%s", infix, class_names[class]);
        fits &= fits_limit(preflight, reporter, name.text, sum->total[class]);
    }
    return fits;
}

static bool fits_layout(const vkt_preflight *preflight, vkt_preflight *reporter,
                        const layout_tally *sum)
{
    bool fits = fits_tally(preflight, reporter, &sum->plain, "");
    return (!sum->all.updates_after_bind ||
            fits_tally(preflight, reporter, &sum->all, "UpdateAfterBind")) &&
           fits;
}

bool vkt_preflight_has_fewer_descriptors(const vkt_preflight *preflight)
{
    layout_tally endless;
    memset(&endless, 0x7F, sizeof endless);
    endless.plain.updates_after_bind = endless.all.updates_after_bind = true;
    return vkt_preflight_captured(preflight) && !fits_layout(preflight, NULL, &endless);
}

bool vkt_preflight_fits_descriptors(const vkt_preflight *preflight,
                                    const VkDescriptorSetLayoutCreateInfo *const *sets,
                                    uint32_t count)
{
    layout_tally sum = {0};
    for (uint32_t i = 0; i < count; i++) {
        tally set = sets[i] ? tally_of(sets[i]) : (tally){0};
        add_set(&sum, &set);
    }
    return fits_layout(preflight, NULL, &sum);
}

static void inspect_pipeline_layout(vkt_preflight *preflight, const vkt_visit *visit)
{
    const VkPipelineLayoutCreateInfo *info = visit->value;
    layout_tally sum = {0};
    for (uint32_t i = 0; info->pSetLayouts && i < info->setLayoutCount; i++) {
        const tally *set = vkt_map_get(&preflight->set_layouts, VKT_ID(info->pSetLayouts[i]));
        if (set)
            add_set(&sum, set);
    }
    fits_layout(preflight, preflight, &sum);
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
