#include "replay/preflight/spirv.h"

#include "model/calls/spirv/expression.h"
#include "model/calls/spirv/module.h"

typedef struct reading {
    vkt_spirv_module module;
    vkt_spirv_needs needs;
    uint32_t entry_points, workgroup_id;
    bool computes;
    const uint32_t *local_size_ids;
} reading;

static void add_once(vkt_spirv_names *names, const char *name)
{
    VKT_EACH (known, *names)
        if (*known == name)
            return;
    if (names->count < VKT_MAX_SPIRV_NAMES)
        VKT_PUSH(*names, name);
}

/* A capability may have several names, of which vk.xml uses one. */
static void add_capability(vkt_spirv_needs *needs, uint32_t number)
{
    static const struct {
        uint32_t number;
        const char *name;
    } capabilities[] = {
#include "generated/spirv_capabilities.inc"
    };
    for (size_t i = 0; i < VKT_COUNT(capabilities); i++)
        if (capabilities[i].number == number)
            add_once(&needs->names, capabilities[i].name);
}

static vkt_spirv_number number_of(const vkt_spirv_module *module, uint32_t id)
{
    const uint32_t *constant = vkt_spirv_definition(module, id);
    const vkt_spirv_id *about = vkt_spirv_about(module, id);
    if (vkt_spirv_opcode(constant) != SpvOpConstant &&
        vkt_spirv_opcode(constant) != SpvOpSpecConstant)
        return (vkt_spirv_number){1};
    return (vkt_spirv_number){vkt_spirv_word(constant, 3), about->has_spec_id, about->spec_id};
}

static const char *indexing_feature(const vkt_spirv_module *module, const uint32_t *variable)
{
    const uint32_t *array = vkt_spirv_definition(module, vkt_spirv_pointee(module, variable[2]));
    if (!vkt_spirv_is_array(array))
        return NULL;
    const uint32_t *element = vkt_spirv_definition(module, vkt_spirv_word(array, 2));
    switch (vkt_spirv_word(variable, 3)) {
    case SpvStorageClassUniformConstant:
        return vkt_spirv_opcode(element) == SpvOpTypeImage &&
                       vkt_spirv_word(element, 7) == 2 /* not sampled */
                   ? "shaderStorageImageArrayDynamicIndexing"
                   : "shaderSampledImageArrayDynamicIndexing";
    case SpvStorageClassUniform:
        return vkt_spirv_about(module, vkt_spirv_word(array, 2))->is_buffer_block
                   ? "shaderStorageBufferArrayDynamicIndexing"
                   : "shaderUniformBufferArrayDynamicIndexing";
    case SpvStorageClassStorageBuffer:
        return "shaderStorageBufferArrayDynamicIndexing";
    default:
        return NULL;
    }
}

static void read_access(reading *self, const uint32_t *chain)
{
    const uint32_t *variable = vkt_spirv_definition(&self->module, vkt_spirv_word(chain, 3));
    uint32_t index =
        vkt_spirv_opcode(vkt_spirv_definition(&self->module, vkt_spirv_word(chain, 4)));
    if (vkt_spirv_opcode(variable) != SpvOpVariable || vkt_spirv_length(chain) < 5 ||
        (index >= SpvOpConstantTrue && index <= SpvOpSpecConstantOp))
        return;
    const char *feature = indexing_feature(&self->module, variable);
    if (feature)
        add_once(&self->needs.indexings, feature);
}

static void read_instruction(reading *self, const uint32_t *at)
{
    uint32_t op = vkt_spirv_opcode(at), second = vkt_spirv_word(at, 2);
    if (op == SpvOpCapability) {
        add_capability(&self->needs, vkt_spirv_word(at, 1));
    } else if (op == SpvOpExtension && vkt_spirv_string(at, 1)) {
        add_once(&self->needs.names, vkt_spirv_string(at, 1));
    } else if (op == SpvOpEntryPoint) {
        self->entry_points++;
        self->computes = vkt_spirv_word(at, 1) == SpvExecutionModelGLCompute;
    } else if (op == SpvOpExecutionMode && second == SpvExecutionModeLocalSize) {
        for (uint32_t i = 0; i < 3; i++)
            self->needs.workgroup.size[i].value = vkt_spirv_word(at, 3 + i);
    } else if (op == SpvOpExecutionModeId && second == SpvExecutionModeLocalSizeId) {
        self->local_size_ids = at;
    } else if (op == SpvOpDecorate && second == SpvDecorationBuiltIn &&
               vkt_spirv_word(at, 3) == SpvBuiltInWorkgroupSize) {
        self->workgroup_id = at[1];
    } else if (op == SpvOpVariable && vkt_spirv_word(at, 3) == SpvStorageClassWorkgroup) {
        self->needs.workgroup.shared_bytes +=
            vkt_spirv_about(&self->module, vkt_spirv_pointee(&self->module, second))->packed_size;
    } else if (op == SpvOpAccessChain || op == SpvOpInBoundsAccessChain) {
        read_access(self, at);
    }
}

static void settle_workgroup(reading *self)
{
    /* The built-in overrides the execution mode. Both list their ids from the fourth word. */
    const uint32_t *ids = vkt_spirv_definition(&self->module, self->workgroup_id);
    if (!ids)
        ids = self->local_size_ids;
    for (uint32_t i = 0; ids && i < 3; i++)
        self->needs.workgroup.size[i] = number_of(&self->module, vkt_spirv_word(ids, 3 + i));
    if (self->entry_points != 1 || !self->computes)
        self->needs.workgroup = (vkt_workgroup){0};
}

vkt_spirv_needs vkt_spirv_read(const uint32_t *code, size_t word_count)
{
    reading self = {0};
    vkt_spirv_open(&self.module, code, word_count * sizeof *code);
    self.needs.version = self.module.version;
    VKT_SPIRV_EACH (at, &self.module)
        read_instruction(&self, at);
    settle_workgroup(&self);
    vkt_spirv_close(&self.module);
    return self.needs;
}

void vkt_spirv_needs_free(vkt_spirv_needs *needs)
{
    VKT_ARRAY_FREE(needs->names);
    VKT_ARRAY_FREE(needs->indexings);
}

uint32_t vkt_spirv_specialize(vkt_spirv_number number, const VkSpecializationInfo *info)
{
    return (uint32_t)vkt_specialization_value(number.is_special ? info : NULL, number.constant_id,
                                              32, number.value);
}
