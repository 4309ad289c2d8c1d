/* Set layouts that ask for more than the program uses. Where a pipeline layout is past a limit, its
 * arrays are halved until it fits, but never below the last descriptor that the trace
 * writes or a shader declares. A layout that no pipeline layout has loses its binding flags.
 *
 * Identical layouts are compatible, so they share one `layout`, and stay identical. */
#include "base/map.h"
#include "format/codec/hash.h"
#include "model/calls/effects.h"
#include "model/calls/spirv/module.h"
#include "replay/adapt/recordings.h"
#include "replay/state.h"

#include <string.h>

#define BINDING_FLAGS VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO

enum {
    MAX_SETS = 32
};

typedef struct layout {
    VkDescriptorSetLayoutCreateInfo *info; /* with the counts that it is created with */
    uint32_t *needed;                      /* for each of its bindings */
    bool is_bound, is_reduced;
} layout;

typedef struct pipeline_layout {
    uint32_t count;
    layout *sets[MAX_SETS];
} pipeline_layout;

typedef struct count_plan {
    bool is_made;
    vkt_arena arena;
    vkt_map layouts;     /* by id */
    vkt_map identical;   /* by the hash of their create info */
    vkt_map set_layouts; /* by the id of a set; only while the trace is read */
    vkt_map declared;    /* the longest array in any shader, by place_of */
    VKT_ARRAY(pipeline_layout) pipeline_layouts;
} count_plan;

static const char *const binding_features[] = {
    "descriptorBindingPartiallyBound",
    "descriptorBindingVariableDescriptorCount",
    "descriptorBindingUpdateUnusedWhilePending",
    "descriptorBindingSampledImageUpdateAfterBind",
    "descriptorBindingStorageImageUpdateAfterBind",
    "descriptorBindingStorageBufferUpdateAfterBind",
    "descriptorBindingUniformBufferUpdateAfterBind",
    "descriptorBindingStorageTexelBufferUpdateAfterBind",
    "descriptorBindingUniformTexelBufferUpdateAfterBind",
};

static const char *lacking_binding_feature(const vkt_adapter *self)
{
    const char *lack = NULL;
    for (size_t i = 0; !lack && i < VKT_COUNT(binding_features); i++)
        lack = vkt_lacking_feature(self->preflight, binding_features[i]);
    return lack;
}

static void plan(vkt_adapter *self)
{
    if (lacking_binding_feature(self) || vkt_preflight_has_fewer_descriptors(self->preflight))
        vkt_adapter_want(self, VKT_CMD_vkCreateDescriptorSetLayout);
}

static uint64_t place_of(uint32_t set, uint32_t binding)
{
    return ((uint64_t)set << 32 | binding) + 1;
}

static uint64_t hash_of(const VkDescriptorSetLayoutCreateInfo *info)
{
    uint64_t sum = info->flags; /* a sum, because the order of bindings does not matter */
    for (uint32_t i = 0; i < info->bindingCount; i++)
        sum += vkt_xxh3(&info->pBindings[i],
                        offsetof(VkDescriptorSetLayoutBinding, pImmutableSamplers), 0);
    return sum | UINT64_C(1) << 63;
}

static bool has_array(const VkDescriptorSetLayoutCreateInfo *info)
{
    for (uint32_t i = 0; i < info->bindingCount; i++)
        if (info->pBindings[i].descriptorCount > 1)
            return true;
    return false;
}

static bool can_shrink(const VkDescriptorSetLayoutCreateInfo *info, VkDescriptorType type)
{
    /* Pushes and descriptor buffers are filled in ways that are not followed here. */
    return !(info->flags & (VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR |
                            VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT)) &&
           !vkt_descriptor_is_dynamic(type) && type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
}

static void add_layout(count_plan *counts, const vkt_args_vkCreateDescriptorSetLayout *args)
{
    const VkDescriptorSetLayoutCreateInfo *info = args->pCreateInfo;
    layout *known = vkt_map_get(&counts->identical, hash_of(info));
    if (!known) {
        known = vkt_arena_alloc(&counts->arena, 1, sizeof *known);
        known->info = vkt_copy_of_chain(info, &counts->arena);
        known->needed = vkt_arena_alloc(&counts->arena, info->bindingCount, sizeof(uint32_t));
        for (uint32_t i = 0; i < info->bindingCount; i++)
            known->needed[i] = can_shrink(info, info->pBindings[i].descriptorType) ? 1 : UINT32_MAX;
        vkt_map_put(&counts->identical, hash_of(info), known);
    }
    vkt_map_put(&counts->layouts, VKT_ID(*args->pSetLayout), known);
}

static void add_pipeline_layout(count_plan *counts, uint32_t count,
                                const VkDescriptorSetLayout *sets)
{
    pipeline_layout made = {sets ? VKT_MIN(count, MAX_SETS) : 0};
    for (uint32_t i = 0; i < made.count; i++)
        if ((made.sets[i] = vkt_map_get(&counts->layouts, VKT_ID(sets[i]))))
            made.sets[i]->is_bound = true;
    VKT_PUSH(counts->pipeline_layouts, made);
}

static uint32_t index_of(const layout *in, uint32_t binding)
{
    uint32_t i = 0;
    while (i < in->info->bindingCount && in->info->pBindings[i].binding != binding)
        i++;
    return i;
}

static void use(const count_plan *counts, VkDescriptorSet set, uint32_t binding, uint32_t first,
                uint32_t count)
{
    const layout *in = vkt_map_get(&counts->set_layouts, VKT_ID(set));
    uint32_t at = in ? index_of(in, binding) : 0;
    if (!in || at == in->info->bindingCount)
        return;
    if ((uint64_t)first + count <= in->info->pBindings[at].descriptorCount) {
        in->needed[at] = VKT_MAX(in->needed[at], first + count);
        return;
    }
    /* It runs on into the next bindings. */
    for (uint32_t i = 0; i < in->info->bindingCount; i++)
        if (in->info->pBindings[i].binding >= binding)
            in->needed[i] = UINT32_MAX;
}

static void add_shader(count_plan *counts, const uint32_t *code, size_t size)
{
    vkt_spirv_module module;
    vkt_spirv_open(&module, code, size);
    VKT_SPIRV_EACH (at, &module) {
        uint32_t storage = vkt_spirv_word(at, 3), id = vkt_spirv_word(at, 2);
        if (vkt_spirv_opcode(at) != SpvOpVariable ||
            (storage != SpvStorageClassUniformConstant && storage != SpvStorageClassUniform &&
             storage != SpvStorageClassStorageBuffer))
            continue;
        uint32_t type = vkt_spirv_pointee(&module, id);
        if (vkt_spirv_opcode(vkt_spirv_definition(&module, type)) != SpvOpTypeArray)
            continue;
        uint32_t length = vkt_spirv_part_count(&module, type); /* 0 where it is specialized */
        const vkt_spirv_id *about = vkt_spirv_about(&module, id);
        uint64_t place = place_of(about->set, about->binding);
        uint32_t *longest = vkt_map_get(&counts->declared, place);
        if (!longest) {
            longest = vkt_arena_alloc(&counts->arena, 1, sizeof *longest);
            vkt_map_put(&counts->declared, place, longest);
        }
        *longest = VKT_MAX(*longest, length ? length : UINT32_MAX);
    }
    vkt_spirv_close(&module);
}

typedef struct reading {
    count_plan *counts;
    VkDescriptorSet updated; /* by a template */
} reading;

static bool read_struct(void *context, const vkt_visit *visit)
{
    const reading *r = context;
    if (visit->type == &vkt_type_VkWriteDescriptorSet) {
        const VkWriteDescriptorSet *write = visit->value;
        use(r->counts, r->updated ? r->updated : write->dstSet, write->dstBinding,
            write->dstArrayElement, write->descriptorCount);
        return false;
    }
    if (visit->type == &vkt_type_VkCopyDescriptorSet) {
        const VkCopyDescriptorSet *copy = visit->value;
        use(r->counts, copy->srcSet, copy->srcBinding, copy->srcArrayElement,
            copy->descriptorCount);
        use(r->counts, copy->dstSet, copy->dstBinding, copy->dstArrayElement,
            copy->descriptorCount);
    } else if (visit->type == &vkt_type_VkPipelineLayoutCreateInfo) {
        const VkPipelineLayoutCreateInfo *info = visit->value;
        add_pipeline_layout(r->counts, info->setLayoutCount, info->pSetLayouts);
    } else if (visit->type == &vkt_type_VkShaderModuleCreateInfo) {
        const VkShaderModuleCreateInfo *info = visit->value;
        add_shader(r->counts, info->pCode, info->codeSize);
#ifdef VK_EXT_shader_object
    } else if (visit->type == &vkt_type_VkShaderCreateInfoEXT) {
        const VkShaderCreateInfoEXT *info = visit->value;
        uint32_t *aligned = vkt_memdup(info->pCode, info->codeSize);
        add_pipeline_layout(r->counts, info->setLayoutCount, info->pSetLayouts);
        add_shader(r->counts, aligned, info->codeSize);
        free(aligned);
#endif
    }
    return true;
}

static void read_call(vkt_adapter *self, const vkt_record *call)
{
    reading r = {self->plan};
    if (call->command == VKT_CMD_vkCreateDescriptorSetLayout) {
        add_layout(r.counts, call->args);
    } else if (call->command == VKT_CMD_vkAllocateDescriptorSets) {
        const vkt_args_vkAllocateDescriptorSets *args = call->args;
        for (uint32_t i = 0; i < args->pAllocateInfo->descriptorSetCount; i++) {
            layout *of =
                vkt_map_get(&r.counts->layouts, VKT_ID(args->pAllocateInfo->pSetLayouts[i]));
            if (of && has_array(of->info))
                vkt_map_put(&r.counts->set_layouts, VKT_ID(args->pDescriptorSets[i]), of);
        }
    } else if (vkt_command_means(call->command,
                                 VKT_MEANING_CREATES | VKT_MEANING_UPDATES_DESCRIPTORS)) {
        if (call->command == VKT_CMD_vkUpdateDescriptorSetWithTemplate)
            r.updated = VKT_ARGS(call, vkUpdateDescriptorSetWithTemplate)->descriptorSet;
        vkt_walk(vkt_args_types[call->command], call->args, read_struct, &r);
    }
}

static void need_what_is_declared(const count_plan *counts, const pipeline_layout *of)
{
    for (uint32_t set = 0; set < of->count; set++)
        for (uint32_t i = 0; of->sets[set] && i < of->sets[set]->info->bindingCount; i++) {
            const uint32_t *length = vkt_map_get(
                &counts->declared, place_of(set, of->sets[set]->info->pBindings[i].binding));
            if (length)
                of->sets[set]->needed[i] = VKT_MAX(of->sets[set]->needed[i], *length);
        }
}

static bool halve_all(const pipeline_layout *of)
{
    bool any = false;
    for (uint32_t set = 0; set < of->count; set++) {
        layout *in = of->sets[set];
        for (uint32_t i = 0; in && i < in->info->bindingCount; i++) {
            uint32_t *count = (uint32_t *)&in->info->pBindings[i].descriptorCount;
            if (*count <= in->needed[i])
                continue;
            *count = VKT_MAX(*count / 2, in->needed[i]);
            any = in->is_reduced = true;
        }
    }
    return any;
}

static bool fits(const vkt_adapter *self, const pipeline_layout *of)
{
    const VkDescriptorSetLayoutCreateInfo *infos[MAX_SETS];
    for (uint32_t set = 0; set < of->count; set++)
        infos[set] = of->sets[set] ? of->sets[set]->info : NULL;
    return vkt_preflight_fits_descriptors(self->preflight, infos, of->count);
}

static void make_plan(vkt_adapter *self)
{
    count_plan *counts = self->plan;
    counts->is_made = true;
    vkt_adapter_look_ahead(self, read_call);
    vkt_map_free(&counts->set_layouts);
    VKT_EACH (one, counts->pipeline_layouts)
        need_what_is_declared(counts, one);
    VKT_EACH (one, counts->pipeline_layouts)
        while (!fits(self, one) && halve_all(one))
            vkt_adapter_want(self, VKT_CMD_vkAllocateDescriptorSets);
}

static void reduce_layout(vkt_adapter *self, const vkt_args_vkCreateDescriptorSetLayout *args)
{
    count_plan *counts = self->plan;
    VkDescriptorSetLayoutCreateInfo *info = (void *)args->pCreateInfo;
    const char *lack =
        vkt_chain_find(info->pNext, BINDING_FLAGS) ? lacking_binding_feature(self) : NULL;
    if (!counts->is_made && !self->replay && (lack || has_array(info)))
        make_plan(self);
    const layout *planned = vkt_map_get(&counts->layouts, VKT_ID(*args->pSetLayout));
    if (planned && lack && !planned->is_bound) {
        vkt_chain_remove(&info->pNext, BINDING_FLAGS);
        vkt_report_lack(self->preflight, VKT_VERDICT_ADAPTATION, lack, "a set layout",
                        "no pipeline layout has it, so its binding flags are left out");
    }
    for (uint32_t i = 0; planned && planned->is_reduced && i < info->bindingCount; i++) {
        VkDescriptorSetLayoutBinding *binding = (void *)&info->pBindings[i];
        uint32_t at = index_of(planned, binding->binding);
        if (at == planned->info->bindingCount ||
            planned->info->pBindings[at].descriptorCount >= binding->descriptorCount)
            continue;
        vkt_preflight_say(self->preflight, VKT_VERDICT_ADAPTATION, "limit", "descriptor count",
                          "a binding of %u descriptors is past the device's limits; the trace uses "
                          "at most %u of them, and gets %u",
                          binding->descriptorCount, planned->needed[at],
                          planned->info->pBindings[at].descriptorCount);
        binding->descriptorCount = planned->info->pBindings[at].descriptorCount;
    }
}

/* Only the binding with the highest number can have a variable count. */
static void reduce_sets(const count_plan *counts, const VkDescriptorSetAllocateInfo *info)
{
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *variable = vkt_chain_find(
        info->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
    for (uint32_t i = 0;
         variable && i < VKT_MIN(variable->descriptorSetCount, info->descriptorSetCount); i++) {
        const layout *of = vkt_map_get(&counts->layouts, VKT_ID(info->pSetLayouts[i]));
        if (!of || !of->is_reduced)
            continue;
        const VkDescriptorSetLayoutBinding *last = of->info->pBindings;
        for (uint32_t j = 0; j < of->info->bindingCount; j++)
            last = of->info->pBindings[j].binding > last->binding ? &of->info->pBindings[j] : last;
        uint32_t *count = (uint32_t *)&variable->pDescriptorCounts[i];
        *count = VKT_MIN(*count, last->descriptorCount);
    }
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    if (call->command == VKT_CMD_vkCreateDescriptorSetLayout)
        reduce_layout(self, call->args);
    else
        reduce_sets(self->plan, VKT_ARGS(call, vkAllocateDescriptorSets)->pAllocateInfo);
    return vkt_adapter_pass_on(self, call);
}

static void release(void *plan)
{
    count_plan *counts = plan;
    vkt_map_free(&counts->layouts);
    vkt_map_free(&counts->identical);
    vkt_map_free(&counts->declared);
    VKT_ARRAY_FREE(counts->pipeline_layouts);
    vkt_arena_free(&counts->arena);
}

const vkt_adapter_ops vkt_descriptor_counts_adapter = {
    .plan_size = sizeof(count_plan), .plan = plan, .rewrite = rewrite, .release = release};
