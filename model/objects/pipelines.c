#include "model/objects/pipelines.h"

#include "model/objects/tracker.h"

/* Older headers lack the name; traces that hold such objects cannot be decoded there. */
#ifndef VK_EXT_shader_object
#define VK_OBJECT_TYPE_SHADER_EXT VK_OBJECT_TYPE_MAX_ENUM
#endif

typedef struct shader_module {
    vkt_object object;
    uint32_t *code;
    size_t size;
} shader_module;

const vkt_program *vkt_objects_program(const vkt_objects *objects, uint64_t id)
{
    static const vkt_program any = {
        .object.id = VKT_ANY_PROGRAM, .interface.is_unknown = true, .used_sets = UINT32_MAX};
    if (id == VKT_ANY_PROGRAM)
        return &any;
    const vkt_program *program = vkt_objects_find(objects, VK_OBJECT_TYPE_PIPELINE, id);
    return program ? program : vkt_objects_find(objects, VK_OBJECT_TYPE_SHADER_EXT, id);
}

static void initialize_module(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                              uint32_t index)
{
    (void)objects, (void)index;
    shader_module *module = (shader_module *)object;
    const VkShaderModuleCreateInfo *info = VKT_ARGS(record, vkCreateShaderModule)->pCreateInfo;
    module->size = info->codeSize / sizeof *info->pCode * sizeof *info->pCode;
    module->code = vkt_arena_memdup(vkt_object_arena(object), info->pCode, module->size);
}

static void add_code(vkt_program *program, const uint32_t *code, size_t size,
                     VkShaderStageFlagBits stage, const char *name,
                     const VkSpecializationInfo *specialization)
{
    vkt_shader_interface scanned = {0};
    vkt_shader_scan(&scanned, code, size, stage, name);
    vkt_shader_interface_specialize(&program->interface, &scanned, specialization);
    vkt_shader_interface_free(&scanned);
}

static void add_stage(const vkt_objects *objects, vkt_program *program,
                      const VkPipelineShaderStageCreateInfo *stage)
{
    const shader_module *module =
        vkt_objects_find(objects, VK_OBJECT_TYPE_SHADER_MODULE, VKT_ID(stage->module));
    const VkShaderModuleCreateInfo *inline_code =
        vkt_chain_find(stage->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    if (module)
        add_code(program, module->code, module->size, stage->stage, stage->pName,
                 stage->pSpecializationInfo);
    else if (inline_code)
        add_code(program, inline_code->pCode, inline_code->codeSize, stage->stage, stage->pName,
                 stage->pSpecializationInfo);
    else
        program->interface.is_unknown = true;
}

static void link_libraries(const vkt_objects *objects, vkt_program *program, const void *chain)
{
    const VkPipelineLibraryCreateInfoKHR *libraries =
        vkt_chain_find(chain, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    for (uint32_t i = 0; libraries && i < libraries->libraryCount; i++) {
        const vkt_program *library = vkt_objects_program(objects, VKT_ID(libraries->pLibraries[i]));
        if (!library) {
            program->interface.is_unknown = true;
            continue;
        }
        vkt_shader_interface_merge(&program->interface, &library->interface);
        program->vertex_bindings |= library->vertex_bindings;
        vkt_draw_state_link(&program->draw_state, &library->draw_state);
        program->has_dynamic_vertex_input |= library->has_dynamic_vertex_input;
    }
}

static void describe_graphics(const vkt_objects *objects, vkt_program *program,
                              const VkGraphicsPipelineCreateInfo *info)
{
    for (uint32_t i = 0; info->pStages && i < info->stageCount; i++)
        add_stage(objects, program, &info->pStages[i]);
    const VkPipelineVertexInputStateCreateInfo *input = info->pVertexInputState;
    for (uint32_t i = 0; input && i < input->vertexAttributeDescriptionCount; i++)
        if (input->pVertexAttributeDescriptions[i].binding < VKT_MAX_VERTEX_BINDINGS)
            program->vertex_bindings |= 1ull << input->pVertexAttributeDescriptions[i].binding;
    const VkPipelineDynamicStateCreateInfo *dynamic = info->pDynamicState;
    for (uint32_t i = 0; dynamic && i < dynamic->dynamicStateCount; i++)
        if (dynamic->pDynamicStates[i] == VK_DYNAMIC_STATE_VERTEX_INPUT_EXT)
            program->has_dynamic_vertex_input = true;
    vkt_draw_state_describe(&program->draw_state, info);
    link_libraries(objects, program, info->pNext);
}

static void describe_ray_tracing(const vkt_objects *objects, vkt_program *program,
                                 const VkRayTracingPipelineCreateInfoKHR *info)
{
    for (uint32_t i = 0; i < info->stageCount; i++)
        add_stage(objects, program, &info->pStages[i]);
    link_libraries(objects, program, info->pLibraryInfo);
}

uint64_t vkt_program_sign_reach(const vkt_program *program, uint32_t set,
                                const vkt_push_constants *constants)
{
    uint64_t signature = 0;
    VKT_EACH (access, program->interface.accesses) {
        vkt_shader_reach reach;
        if (access->source != VKT_SOURCE_DESCRIPTOR || access->set != set ||
            !vkt_shader_evaluate(&program->interface, access,
                                 &(vkt_shader_constants){.push = constants}, &reach))
            continue;
        uint64_t hash = vkt_mix(1, (uint64_t)access->binding << 32 | reach.element);
        hash = vkt_mix(vkt_mix(hash, reach.flags << 1 | reach.is_certain), access->stages);
        signature += vkt_mix(vkt_mix(hash, reach.offset), reach.size);
    }
    return signature;
}

static void sign_reaches(vkt_program *program)
{
    VKT_EACH (access, program->interface.accesses)
        if (access->source == VKT_SOURCE_DESCRIPTOR && access->set < VKT_MAX_SETS &&
            vkt_shader_pushed_words(&program->interface, access))
            program->varying_sets |= 1u << access->set;
    for (uint32_t set = 0; set < VKT_MAX_SETS; set++)
        if (program->used_sets >> set & 1)
            program->set_signatures[set] = vkt_program_sign_reach(program, set, NULL);
}

static void sign_sets(const vkt_objects *objects, vkt_program *program)
{
    VKT_EACH (use, program->interface.descriptors) {
        if (use->set >= VKT_MAX_SETS)
            continue;
        uint64_t place = (uint64_t)use->binding << 32 | use->element;
        program->set_signatures[use->set] +=
            vkt_mix(vkt_mix(vkt_mix(1, place), use->flags), use->stages);
        program->used_sets |= 1u << use->set;
    }
    if (program->interface.is_unknown) {
        program->used_sets = UINT32_MAX;
        for (size_t i = 0; i < VKT_MAX_SETS; i++)
            program->set_signatures[i] = program->object.id;
    } else if (objects->options.evaluates_shaders) {
        sign_reaches(program);
    }
}

static void initialize_pipeline(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                                uint32_t index)
{
    vkt_program *program = (vkt_program *)object;
    if (record->command == VKT_CMD_vkCreateGraphicsPipelines)
        describe_graphics(objects, program,
                          &VKT_ARGS(record, vkCreateGraphicsPipelines)->pCreateInfos[index]);
    else if (record->command == VKT_CMD_vkCreateComputePipelines)
        add_stage(objects, program,
                  &VKT_ARGS(record, vkCreateComputePipelines)->pCreateInfos[index].stage);
    else if (record->command == VKT_CMD_vkCreateRayTracingPipelinesKHR)
        describe_ray_tracing(
            objects, program,
            &VKT_ARGS(record, vkCreateRayTracingPipelinesKHR)->pCreateInfos[index]);
    sign_sets(objects, program);
}

static void release_program(vkt_objects *objects, vkt_object *object)
{
    (void)objects;
    vkt_shader_interface_free(&((vkt_program *)object)->interface);
}

#ifdef VK_EXT_shader_object
static void initialize_shader_object(vkt_objects *objects, vkt_object *object,
                                     const vkt_record *record, uint32_t index)
{
    vkt_program *program = (vkt_program *)object;
    const VkShaderCreateInfoEXT *info = &VKT_ARGS(record, vkCreateShadersEXT)->pCreateInfos[index];
    /* The copy aligns it. Binary code is the driver's own, and fails the scan. */
    uint32_t *code = vkt_memdup(info->pCode, info->codeSize);
    add_code(program, code, info->codeSize, info->stage, info->pName, info->pSpecializationInfo);
    free(code);
    program->has_dynamic_vertex_input = info->stage == VK_SHADER_STAGE_VERTEX_BIT;
    program->draw_state.dynamic = UINT32_MAX;
    sign_sets(objects, program);
}
#else
#define initialize_shader_object NULL
#endif

static void initialize_layout(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                              uint32_t index)
{
    (void)index;
    vkt_pipeline_layout *layout = (vkt_pipeline_layout *)object;
    const VkPipelineLayoutCreateInfo *info = VKT_ARGS(record, vkCreatePipelineLayout)->pCreateInfo;
    for (uint32_t i = 0; info->pSetLayouts && i < info->setLayoutCount && i < VKT_MAX_SETS; i++) {
        const vkt_descriptor_set *set = vkt_objects_find(
            objects, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, VKT_ID(info->pSetLayouts[i]));
        vkt_set_bindings copy = {0};
        vkt_set_bindings_reset(&copy, set ? &set->bindings : NULL);
        VKT_PUSH(layout->sets, copy);
    }
}

static void release_layout(vkt_objects *objects, vkt_object *object)
{
    (void)objects;
    vkt_pipeline_layout *layout = (vkt_pipeline_layout *)object;
    VKT_EACH (set, layout->sets)
        vkt_set_bindings_free(set);
    VKT_ARRAY_FREE(layout->sets);
}

const vkt_object_class vkt_shader_module_class = {VK_OBJECT_TYPE_SHADER_MODULE,
                                                  sizeof(shader_module), initialize_module};
const vkt_object_class vkt_pipeline_class = {VK_OBJECT_TYPE_PIPELINE, sizeof(vkt_program),
                                             initialize_pipeline, release_program};
const vkt_object_class vkt_shader_object_class = {VK_OBJECT_TYPE_SHADER_EXT, sizeof(vkt_program),
                                                  initialize_shader_object, release_program};
const vkt_object_class vkt_pipeline_layout_class = {
    VK_OBJECT_TYPE_PIPELINE_LAYOUT, sizeof(vkt_pipeline_layout), initialize_layout, release_layout};
