/* Follows each descriptor variable from the entry point to the instructions that access it.
 *
 * Reflection libraries list the variables that are used, but go by decorations for the rest. Most
 * shaders leave out `writeonly`, and a read that never happens would be a false finding. They also
 * expect valid code, which a trace need not hold. */
#include "model/calls/shader.h"

#include "model/calls/effects.h"

#include <spirv/unified1/spirv.h>
#include <string.h>

enum {
    HEADER_WORDS = 5,
    MAX_ID_BOUND = 1 << 22, /* SPIR-V's universal limit */
    MAX_CALL_DEPTH = 256,
    MAX_USES = 1 << 14,
    READ = VKT_ACCESS_READ,
    WRITE = VKT_ACCESS_WRITE,
    ESCAPES = READ | WRITE | VKT_ACCESS_MAYBE,
    SEEN = 1 << 30,
};

typedef enum id_kind {
    ID_OTHER,
    ID_ARRAY_TYPE,   /* or a pointer to one */
    ID_OPAQUE_TYPE,  /* an image or a sampler */
    ID_ADDRESS_TYPE, /* a pointer by device address */
    ID_CONSTANT,     /* `value` is its low word */
    ID_FUNCTION,     /* `flags` has SEEN once it is scanned */
    ID_PARAMETER,    /* `flags` is what the function does with it */
    ID_VARIABLE,     /* a descriptor: `value` is its set */
    ID_DERIVED,      /* a pointer or an image that comes from `root` */
} id_kind;

typedef struct id_info {
    id_kind kind;
    bool is_array; /* it is still the whole array of descriptors */
    bool is_address;
    uint32_t value, binding, flags;
    uint32_t root, element;
    uint32_t start; /* of a function, in words */
} id_info;

typedef struct scanner {
    const uint32_t *code;
    size_t words;
    id_info *ids;
    uint32_t bound;
    VkPipelineStageFlags2 stage;
    vkt_shader_interface *interface;
} scanner;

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
};

static void add_use(vkt_shader_interface *interface, vkt_descriptor_use use)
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

/* Entry 0, which no valid id has, stands in for an operand that is missing or out of bounds. */
static id_info *operand(const scanner *scan, const uint32_t *instruction, uint32_t index)
{
    uint32_t id = index < instruction[0] >> SpvWordCountShift ? instruction[index] : 0;
    scan->ids[0] = (id_info){0};
    return &scan->ids[id < scan->bound ? id : 0];
}

static uint32_t literal(const uint32_t *instruction, uint32_t index)
{
    return index < instruction[0] >> SpvWordCountShift ? instruction[index] : 0;
}

static void touch(scanner *scan, const id_info *id, uint32_t flags)
{
    id_info *root = &scan->ids[id->root];
    if (id->is_address && (flags & (WRITE | VKT_ACCESS_MAYBE)) == WRITE)
        scan->interface->writes_addresses = true;
    if (root->kind == ID_PARAMETER)
        root->flags |= flags | SEEN;
    else if (root->kind == ID_VARIABLE)
        add_use(scan->interface, (vkt_descriptor_use){root->value, root->binding,
                                                      id->is_array ? VKT_ANY_ELEMENT : id->element,
                                                      flags, scan->stage});
}

static void derive(id_info *result, id_info from)
{
    if (from.root)
        *result = (id_info){ID_DERIVED, from.is_array, .root = from.root, .element = from.element};
}

static void follow_access_chain(scanner *scan, const uint32_t *instruction)
{
    id_info base = *operand(scan, instruction, 3), index = *operand(scan, instruction, 4);
    if (base.is_array && instruction[0] >> SpvWordCountShift > 4) {
        base.is_array = false;
        base.element = index.kind == ID_CONSTANT ? index.value : VKT_ANY_ELEMENT;
    }
    derive(operand(scan, instruction, 2), base);
}

static void scan_function(scanner *scan, id_info *function, int depth);

static void follow_call(scanner *scan, const uint32_t *instruction, int depth)
{
    id_info *callee = operand(scan, instruction, 3);
    if (callee->kind != ID_FUNCTION)
        return;
    size_t at = callee->start;
    scan_function(scan, callee, depth + 1);
    for (uint32_t argument = 4; argument < instruction[0] >> SpvWordCountShift; argument++) {
        uint32_t opcode;
        do {
            at += scan->code[at] >> SpvWordCountShift;
            opcode = at < scan->words ? scan->code[at] & SpvOpCodeMask : SpvOpNop;
        } while (opcode == SpvOpLine || opcode == SpvOpNoLine);
        if (opcode != SpvOpFunctionParameter)
            return;
        uint32_t flags = operand(scan, scan->code + at, 2)->flags;
        if (flags & SEEN)
            touch(scan, operand(scan, instruction, argument), flags & ~(uint32_t)SEEN);
    }
}

static bool reads_image(uint32_t opcode)
{
    return (opcode >= SpvOpImageSampleImplicitLod && opcode <= SpvOpImageRead) ||
           (opcode >= SpvOpImageSparseSampleImplicitLod && opcode <= SpvOpImageSparseDrefGather) ||
           opcode == SpvOpImageSparseRead;
}

static bool is_atomic_update(uint32_t opcode)
{
    return (opcode >= SpvOpAtomicExchange && opcode <= SpvOpAtomicXor) ||
           opcode == SpvOpAtomicFAddEXT || opcode == SpvOpAtomicFMinEXT ||
           opcode == SpvOpAtomicFMaxEXT;
}

static void scan_instruction(scanner *scan, const uint32_t *instruction, int depth)
{
    uint32_t opcode = instruction[0] & SpvOpCodeMask;
    switch (opcode) {
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
        follow_access_chain(scan, instruction);
        break;
    case SpvOpLoad:
        if (operand(scan, instruction, 1)->kind != ID_OPAQUE_TYPE) {
            touch(scan, operand(scan, instruction, 3), READ);
            break;
        }
        touch(scan, operand(scan, instruction, 3), 0);
        /* fall through */
    case SpvOpCopyObject:
    case SpvOpPtrAccessChain:
    case SpvOpSampledImage:
    case SpvOpImage:
    case SpvOpImageTexelPointer:
        derive(operand(scan, instruction, 2), *operand(scan, instruction, 3));
        break;
    case SpvOpStore:
        touch(scan, operand(scan, instruction, 2), ESCAPES);
        /* fall through */
    case SpvOpAtomicStore:
    case SpvOpImageWrite:
        touch(scan, operand(scan, instruction, 1), WRITE);
        break;
    case SpvOpCopyMemory:
        touch(scan, operand(scan, instruction, 1), WRITE);
        touch(scan, operand(scan, instruction, 2), READ);
        break;
    case SpvOpAtomicLoad:
        touch(scan, operand(scan, instruction, 3), READ);
        break;
    case SpvOpArrayLength:
        touch(scan, operand(scan, instruction, 3), 0);
        break;
    case SpvOpReturnValue:
        touch(scan, operand(scan, instruction, 1), ESCAPES);
        break;
    case SpvOpSelect:
    case SpvOpPhi:
        for (uint32_t i = 3; i < instruction[0] >> SpvWordCountShift; i++)
            touch(scan, operand(scan, instruction, i), ESCAPES);
        break;
    case SpvOpFunctionCall:
        follow_call(scan, instruction, depth);
        break;
    default:
        if (reads_image(opcode))
            touch(scan, operand(scan, instruction, 3), READ);
        else if (is_atomic_update(opcode))
            touch(scan, operand(scan, instruction, 3), READ | WRITE);
    }
}

static void scan_function(scanner *scan, id_info *function, int depth)
{
    if (function->flags & SEEN)
        return;
    if (depth > MAX_CALL_DEPTH) {
        scan->interface->is_unknown = true;
        return;
    }
    function->flags |= SEEN;
    size_t start = function->start;
    for (size_t at = start; at < scan->words; at += scan->code[at] >> SpvWordCountShift) {
        uint32_t opcode = scan->code[at] & SpvOpCodeMask;
        if (opcode == SpvOpFunctionEnd || (opcode == SpvOpFunction && at != start))
            return;
        scan_instruction(scan, scan->code + at, depth);
        if (operand(scan, scan->code + at, 1)->kind == ID_ADDRESS_TYPE)
            operand(scan, scan->code + at, 2)->is_address = true;
    }
}

static void declare_root(scanner *scan, const uint32_t *instruction, id_kind kind)
{
    bool is_array = operand(scan, instruction, 1)->kind == ID_ARRAY_TYPE;
    id_info *id = operand(scan, instruction, 2);
    id->kind = kind;
    id->is_array = is_array;
    id->root = (uint32_t)(id - scan->ids);
}

static void declare(scanner *scan, size_t at)
{
    const uint32_t *instruction = scan->code + at;
    switch (instruction[0] & SpvOpCodeMask) {
    case SpvOpCapability:
        if (literal(instruction, 1) == SpvCapabilityPhysicalStorageBufferAddresses)
            scan->interface->uses_addresses = true;
        break;
    case SpvOpDecorate:
        if (literal(instruction, 2) == SpvDecorationDescriptorSet)
            operand(scan, instruction, 1)->value = literal(instruction, 3);
        else if (literal(instruction, 2) == SpvDecorationBinding)
            operand(scan, instruction, 1)->binding = literal(instruction, 3);
        break;
    case SpvOpTypePointer:
        if (literal(instruction, 2) == SpvStorageClassPhysicalStorageBuffer) {
            operand(scan, instruction, 1)->kind = ID_ADDRESS_TYPE;
            break;
        }
        if (operand(scan, instruction, 3)->kind != ID_ARRAY_TYPE)
            break;
        /* fall through */
    case SpvOpTypeArray:
    case SpvOpTypeRuntimeArray:
        operand(scan, instruction, 1)->kind = ID_ARRAY_TYPE;
        break;
    case SpvOpTypeImage:
    case SpvOpTypeSampler:
    case SpvOpTypeSampledImage:
        operand(scan, instruction, 1)->kind = ID_OPAQUE_TYPE;
        break;
    case SpvOpConstant:
        *operand(scan, instruction, 2) = (id_info){ID_CONSTANT, .value = literal(instruction, 3)};
        break;
    case SpvOpFunction:
        *operand(scan, instruction, 2) = (id_info){ID_FUNCTION, .start = (uint32_t)at};
        break;
    case SpvOpFunctionParameter:
        declare_root(scan, instruction, ID_PARAMETER);
        break;
    case SpvOpVariable:
        if (literal(instruction, 3) == SpvStorageClassUniformConstant ||
            literal(instruction, 3) == SpvStorageClassUniform ||
            literal(instruction, 3) == SpvStorageClassStorageBuffer)
            declare_root(scan, instruction, ID_VARIABLE);
        break;
    default:
        break;
    }
}

static bool is_entry_point(const uint32_t *instruction, SpvExecutionModel model, const char *name)
{
    size_t words = instruction[0] >> SpvWordCountShift, length = strlen(name) + 1;
    return (instruction[0] & SpvOpCodeMask) == SpvOpEntryPoint && words > 3 &&
           instruction[1] == model && length <= (words - 3) * sizeof *instruction &&
           memcmp(instruction + 3, name, length) == 0;
}

/* Also proves that every instruction lies inside the code. */
static bool declare_all(scanner *scan)
{
    for (size_t at = HEADER_WORDS, words; at < scan->words; at += words) {
        words = scan->code[at] >> SpvWordCountShift;
        if (!words || words > scan->words - at)
            return false;
        declare(scan, at);
    }
    return true;
}

/* All of them where `name` is NULL. Returns whether there was one. */
static bool scan_entry_points(scanner *scan, SpvExecutionModel model, const char *name)
{
    bool found = false;
    for (size_t at = HEADER_WORDS; at < scan->words; at += scan->code[at] >> SpvWordCountShift) {
        const uint32_t *instruction = scan->code + at;
        uint32_t opcode = instruction[0] & SpvOpCodeMask;
        if (opcode == SpvOpFunction)
            break;
        if (name ? !is_entry_point(instruction, model, name) : opcode != SpvOpEntryPoint)
            continue;
        id_info *entry = operand(scan, instruction, 2);
        if (entry->kind == ID_FUNCTION) {
            scan_function(scan, entry, 0);
            found = true;
        }
    }
    return found;
}

static void scan_code(scanner scan, SpvExecutionModel model, const char *name)
{
    const uint32_t *code = scan.code;
    if (code && scan.words >= HEADER_WORDS && scan.words <= UINT32_MAX / sizeof *code &&
        code[0] == SpvMagicNumber && code[3] && code[3] <= MAX_ID_BOUND) {
        scan.bound = code[3];
        scan.ids = calloc(scan.bound, sizeof *scan.ids);
    }
    if (!scan.ids || !declare_all(&scan) || !scan_entry_points(&scan, model, name))
        scan.interface->is_unknown = true;
    free(scan.ids);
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
        scan_code((scanner){code, size / sizeof *code, .stage = STAGES[row].pipeline,
                            .interface = interface},
                  STAGES[row].model, name);
}

void vkt_shader_scan_module(vkt_shader_interface *interface, const uint32_t *code, size_t size)
{
    scan_code((scanner){code, size / sizeof *code, .interface = interface}, SpvExecutionModelMax,
              NULL);
}

void vkt_shader_interface_merge(vkt_shader_interface *interface, const vkt_shader_interface *other)
{
    VKT_EACH (use, other->descriptors)
        add_use(interface, *use);
    interface->uses_addresses |= other->uses_addresses;
    interface->writes_addresses |= other->writes_addresses;
    interface->is_unknown |= other->is_unknown;
}
