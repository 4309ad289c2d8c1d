/* Finds entry points, and keeps the lists of what they use. spirv/scan.h describes the scan. */
#include "model/calls/shader.h"

#include "base/interval.h"
#include "model/calls/spirv/scan.h"

#include <string.h>

enum {
    MAX_USES = 1 << 14,
    MAX_ACCESSES = 1 << 16,
};

static const struct {
    VkShaderStageFlagBits shader;
    VkPipelineStageFlags2 pipeline;
    SpvExecutionModel model;
} STAGES[] = {
    {VK_SHADER_STAGE_VERTEX_BIT, VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT, SpvExecutionModelVertex},
    {VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT,
     SpvExecutionModelTessellationControl},
    {VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
     VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT,
     SpvExecutionModelTessellationEvaluation},
    {VK_SHADER_STAGE_GEOMETRY_BIT, VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT,
     SpvExecutionModelGeometry},
    {VK_SHADER_STAGE_FRAGMENT_BIT, VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT,
     SpvExecutionModelFragment},
    {VK_SHADER_STAGE_COMPUTE_BIT, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
     SpvExecutionModelGLCompute},
    {VK_SHADER_STAGE_TASK_BIT_EXT, VK_PIPELINE_STAGE_2_TASK_SHADER_BIT_EXT,
     SpvExecutionModelTaskEXT},
    {VK_SHADER_STAGE_MESH_BIT_EXT, VK_PIPELINE_STAGE_2_MESH_SHADER_BIT_EXT,
     SpvExecutionModelMeshEXT},
    {VK_SHADER_STAGE_RAYGEN_BIT_KHR, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
     SpvExecutionModelRayGenerationKHR},
    {VK_SHADER_STAGE_INTERSECTION_BIT_KHR, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
     SpvExecutionModelIntersectionKHR},
    {VK_SHADER_STAGE_ANY_HIT_BIT_KHR, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
     SpvExecutionModelAnyHitKHR},
    {VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
     SpvExecutionModelClosestHitKHR},
    {VK_SHADER_STAGE_MISS_BIT_KHR, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
     SpvExecutionModelMissKHR},
    {VK_SHADER_STAGE_CALLABLE_BIT_KHR, VK_PIPELINE_STAGE_2_RAY_TRACING_SHADER_BIT_KHR,
     SpvExecutionModelCallableKHR},
};

VkPipelineStageFlags2 vkt_pipeline_stage_of_shader(VkShaderStageFlagBits stage)
{
    for (size_t i = 0; i < VKT_COUNT(STAGES); i++)
        if (STAGES[i].shader == stage)
            return STAGES[i].pipeline;
    return 0;
}

void vkt_shader_add_use(vkt_shader_interface *interface, vkt_descriptor_use use)
{
    VKT_EACH (known, interface->descriptors) {
        if (known->set == use.set && known->binding == use.binding &&
            known->element == use.element) {
            known->flags |= use.flags;
            known->stages |= use.stages;
            return;
        }
    }
    if (interface->descriptors.count < MAX_USES &&
        VKT_TRY_RESERVE(interface->descriptors, interface->descriptors.count + 1))
        interface->descriptors.items[interface->descriptors.count++] = use;
    else
        interface->is_unknown = true;
}

#define COMPARE(member)                                                                            \
    if (a->member != b->member)                                                                    \
    return a->member < b->member ? -1 : 1

static int compare_but_for_bytes(const vkt_shader_access *a, const vkt_shader_access *b)
{
    COMPARE(source);
    COMPARE(set);
    COMPARE(binding);
    COMPARE(element);
    COMPARE(base);
    COMPARE(flags);
    COMPARE(guard);
    COMPARE(stages);
    COMPARE(traits);
    return 0;
}

static int compare_accesses(const void *first, const void *second)
{
    const vkt_shader_access *a = first, *b = second;
    int order = compare_but_for_bytes(a, b);
    return order ? order : (a->offset > b->offset) - (a->offset < b->offset);
}

/* Extends `to` over `next`, where they are alike and `next` starts within it or at its end. */
static bool absorb(vkt_shader_access *to, const vkt_shader_access *next)
{
    uint64_t end = vkt_end_of(to->offset, to->size), further = vkt_end_of(next->offset, next->size);
    if (next->offset < to->offset || next->offset > end || compare_but_for_bytes(to, next))
        return false;
    if (further > end)
        to->size = further == UINT64_MAX ? VK_WHOLE_SIZE : further - to->offset;
    return true;
}

static void sort_accesses(vkt_shader_interface *interface)
{
    vkt_shader_access *items = interface->accesses.items;
    if (!interface->accesses.count)
        return;
    qsort(items, interface->accesses.count, sizeof *items, compare_accesses);
    size_t kept = 1;
    for (size_t i = 1; i < interface->accesses.count; i++)
        if (!absorb(&items[kept - 1], &items[i]))
            items[kept++] = items[i];
    interface->accesses.count = kept;
}

/* Moves what is constant from `base` to `offset`, so that the members of a block can be joined. */
static void normalize(vkt_expressions *all, vkt_shader_access *access)
{
    if (access->source == VKT_SOURCE_DESCRIPTOR && access->flags & VKT_ACCESS_AROUND)
        access->base = 0;
    vkt_term base = *vkt_term_of(all, access->base);
    const vkt_term *addend = vkt_term_of(all, base.operands[1]);
    if (!access->base) {
        access->flags &= ~(uint32_t)VKT_ACCESS_AROUND;
        access->offset = 0;
        access->size = VK_WHOLE_SIZE;
        if (access->source == VKT_SOURCE_ADDRESS)
            access->source = VKT_SOURCE_ANYWHERE;
    } else if (base.op == VKT_OP_LITERAL) {
        access->offset += base.number;
        access->base = vkt_expression_literal(all, 64, 0);
    } else if (base.op == VKT_OP_ADD && addend->op == VKT_OP_LITERAL) {
        access->offset += addend->number;
        access->base = base.operands[0];
    }
}

void vkt_shader_add_access(vkt_shader_interface *interface, vkt_shader_access access)
{
    if (interface->is_unknown || vkt_expression_is(&interface->expressions, access.guard, 0))
        return;
    normalize(&interface->expressions, &access);
    size_t count = interface->accesses.count;
    if (count && absorb(&interface->accesses.items[count - 1], &access))
        return;
    if (count == MAX_ACCESSES) {
        sort_accesses(interface);
        interface->is_unknown = interface->accesses.count > MAX_ACCESSES / 2;
    }
    if (VKT_TRY_RESERVE(interface->accesses, interface->accesses.count + 1))
        interface->accesses.items[interface->accesses.count++] = access;
    else
        interface->is_unknown = true;
}

uint64_t vkt_shader_pushed_words(const vkt_shader_interface *interface,
                                 const vkt_shader_access *access)
{
    const vkt_expressions *all = &interface->expressions;
    return vkt_term_of(all, access->guard)->pushed_words |
           vkt_term_of(all, access->element)->pushed_words |
           vkt_term_of(all, access->base)->pushed_words;
}

/* The accesses are sorted, so those of one binding come in a row. */
static void mark_also_written(vkt_shader_interface *interface)
{
    vkt_shader_access *items = interface->accesses.items;
    for (size_t first = 0, end = 0; first < interface->accesses.count; first = end) {
        uint32_t flags = 0;
        for (; end < interface->accesses.count && items[end].source == items[first].source &&
               items[end].set == items[first].set && items[end].binding == items[first].binding;
             end++)
            flags |= items[end].flags;
        for (size_t i = first; flags & VKT_ACCESS_WRITE && i < end; i++)
            if (items[i].flags & VKT_ACCESS_READ)
                items[i].traits |= VKT_ACCESS_ALSO_WRITTEN;
    }
}

static void merge(vkt_shader_interface *interface, const vkt_shader_interface *other,
                  vkt_expression_copier copier)
{
    vkt_expressions *all = copier.to = &interface->expressions;
    copier.from = &other->expressions;
    copier.copies = calloc(other->expressions.terms.count + 1, sizeof *copier.copies);
    VKT_EACH (use, other->descriptors)
        vkt_shader_add_use(interface, *use);
    for (size_t i = 0; copier.copies && i < other->accesses.count; i++) {
        vkt_shader_access access = other->accesses.items[i];
        access.guard = vkt_expression_copy(&copier, access.guard);
        access.element = vkt_expression_copy(&copier, access.element);
        access.base = vkt_expression_copy(&copier, access.base);
        vkt_shader_add_access(interface, access);
    }
    sort_accesses(interface);
    mark_also_written(interface);
    VKT_EACH (access, interface->accesses)
        interface->pushed_words |= vkt_shader_pushed_words(interface, access);
    interface->is_unknown |= other->is_unknown || !copier.copies || all->is_out_of_memory;
    free(copier.copies);
}

void vkt_shader_interface_merge(vkt_shader_interface *interface, const vkt_shader_interface *other)
{
    merge(interface, other, (vkt_expression_copier){0});
}

void vkt_shader_interface_specialize(vkt_shader_interface *interface,
                                     const vkt_shader_interface *other,
                                     const VkSpecializationInfo *info)
{
    merge(interface, other, (vkt_expression_copier){.specializes = true, .specialization = info});
}

void vkt_shader_interface_free(vkt_shader_interface *interface)
{
    free(interface->descriptors.items);
    free(interface->accesses.items);
    vkt_expressions_free(&interface->expressions);
    *interface = (vkt_shader_interface){0};
}

static bool is_entry_point(const uint32_t *instruction, SpvExecutionModel model, const char *name)
{
    if (vkt_spirv_opcode(instruction) != SpvOpEntryPoint)
        return false;
    const char *own = vkt_spirv_string(instruction, 3);
    return !name || (own && instruction[1] == model && strcmp(own, name) == 0);
}

/* All entry points where `name` is NULL. */
static void scan_code(vkt_shader_interface *interface, const uint32_t *code, size_t size,
                      VkPipelineStageFlags2 stage, SpvExecutionModel model, const char *name)
{
    vkt_spirv_module module;
    VKT_ARRAY(uint32_t) entry_points = {0};
    bool is_known = vkt_spirv_open(&module, code, size);
    VKT_SPIRV_EACH (at, &module) {
        if (vkt_spirv_opcode(at) == SpvOpFunction || vkt_spirv_opcode(at) == SpvOpDecorate)
            break;
        if (!is_entry_point(at, model, name))
            continue;
        is_known = is_known && VKT_TRY_RESERVE(entry_points, entry_points.count + 1);
        if (is_known)
            entry_points.items[entry_points.count++] = vkt_spirv_word(at, 2);
    }
    vkt_scan scan = {&module, .stage = stage};
    if (is_known && entry_points.count &&
        vkt_scan_run(&scan, entry_points.items, entry_points.count))
        vkt_shader_interface_merge(interface, &scan.found);
    else
        interface->is_unknown = true;
    vkt_shader_interface_free(&scan.found);
    VKT_ARRAY_FREE(entry_points);
    vkt_spirv_close(&module);
}

void vkt_shader_scan(vkt_shader_interface *interface, const uint32_t *code, size_t size,
                     VkShaderStageFlagBits stage, const char *name)
{
    size_t row = 0;
    while (row < VKT_COUNT(STAGES) && STAGES[row].shader != stage)
        row++;
    if (row == VKT_COUNT(STAGES) || !name)
        interface->is_unknown = true;
    else
        scan_code(interface, code, size, STAGES[row].pipeline, STAGES[row].model, name);
}

void vkt_shader_scan_module(vkt_shader_interface *interface, const uint32_t *code, size_t size)
{
    scan_code(interface, code, size, 0, SpvExecutionModelMax, NULL);
}

bool vkt_shader_evaluate(const vkt_shader_interface *interface, const vkt_shader_access *access,
                         const vkt_shader_constants *constants, vkt_shader_reach *reach)
{
    const vkt_expressions *all = &interface->expressions;
    uint64_t is_taken, element, base;
    bool is_certain = vkt_expression_evaluate(all, access->guard, constants, &is_taken);
    if (is_certain && !is_taken)
        return false;
    *reach = (vkt_shader_reach){access->source, VKT_ANY_ELEMENT,       access->flags,
                                is_certain,     .size = VK_WHOLE_SIZE, .traits = access->traits};
    if (vkt_expression_evaluate(all, access->element, constants, &element))
        reach->element = (uint32_t)VKT_MIN(element, VKT_ANY_ELEMENT);
    if (vkt_expression_evaluate(all, access->base, constants, &base)) {
        reach->offset = base + access->offset;
        reach->size = access->size;
    } else if (access->source == VKT_SOURCE_ADDRESS) {
        reach->source = VKT_SOURCE_ANYWHERE;
        reach->flags &= ~(uint32_t)VKT_ACCESS_AROUND;
    }
    if (reach->size == VK_WHOLE_SIZE)
        reach->traits &= ~(uint32_t)VKT_ACCESS_EXACT;
    return true;
}
