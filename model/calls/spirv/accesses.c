/* Follows pointers from their variables or addresses to the instructions that access memory.
 *
 * Reflection libraries go by decorations instead. Most shaders leave out `writeonly`, and a read
 * that never happens would be a false finding. */
#include "model/calls/spirv/scan.h"

#include <spirv/unified1/GLSL.std.450.h>

enum {
    READ = VKT_ACCESS_READ,
    WRITE = VKT_ACCESS_WRITE,
    ANYTHING = READ | WRITE | VKT_ACCESS_MAYBE,
    MAX_PUSHED_NESTING = 4,
    LARGEST_MATRIX = 64,
    FIRST_EXTENSION_OPCODE = 4096,
};

static const vkt_spirv_id *about(const vkt_scan *scan, uint32_t id)
{
    return vkt_spirv_about(scan->module, id);
}

/* Sets the bytes of an access from where it starts, which is an offset or an address. */
static void set_bytes(vkt_shader_access *access, const vkt_symbol *start, uint32_t size)
{
    access->size = VK_WHOLE_SIZE;
    if (!vkt_symbol_is(start, VKT_SYMBOL_EXACT) && !vkt_symbol_is(start, VKT_SYMBOL_DISPLACED))
        return;
    uint64_t reach = start->slack + (start->covers_matrix ? 0 : (uint64_t)size);
    access->base = start->expression;
    if (start->may_precede)
        access->flags |= VKT_ACCESS_AROUND;
    else if (reach && reach < VKT_SPIRV_UNBOUNDED && size)
        access->size = reach;
    if (!start->may_precede && start->slack <= (start->covers_matrix ? LARGEST_MATRIX : 0))
        access->traits |= VKT_ACCESS_EXACT;
}

static void reach_descriptor(vkt_scan *scan, const vkt_symbol *pointer, vkt_shader_access access,
                             uint32_t size)
{
    const vkt_spirv_id *variable = about(scan, pointer->variable);
    const vkt_symbol *element = pointer->parts[0];
    vkt_shader_add_use(&scan->found,
                       (vkt_descriptor_use){variable->set, variable->binding,
                                            pointer->literal_element, access.flags, scan->stage});
    access.source = VKT_SOURCE_DESCRIPTOR;
    access.set = variable->set;
    access.binding = variable->binding;
    access.element = vkt_symbol_is(element, VKT_SYMBOL_EXACT) ? element->expression : 0;
    set_bytes(&access, pointer->parts[1], size);
    if (access.flags & (READ | WRITE))
        vkt_shader_add_access(&scan->found, access);
}

static void reach_address(vkt_scan *scan, const vkt_symbol *address, vkt_shader_access access,
                          uint32_t size)
{
    set_bytes(&access, address, size);
    access.source = VKT_SOURCE_ADDRESS;
    if (access.flags & (READ | WRITE))
        vkt_shader_add_access(&scan->found, access);
}

/* `size` is 0 where it is not known. */
static void reach(vkt_scan *scan, const vkt_symbol *pointer, bool is_address, uint32_t flags,
                  uint32_t size, vkt_expression guard)
{
    vkt_shader_access access = {.flags = flags & ~(uint32_t)VKT_ACCESS_ATOMIC,
                                .stages = scan->stage,
                                .guard = guard,
                                .traits = flags & VKT_ACCESS_ATOMIC};
    scan->budget -= 4;
    scan->oldest_effect = 0;
    if (vkt_symbol_is(pointer, VKT_SYMBOL_CHOICE)) {
        vkt_expression conditions[] = {pointer->expression,
                                       vkt_condition_not(scan, pointer->expression)};
        if (vkt_term_of(&scan->found.expressions, pointer->expression)->has_unknown && flags)
            flags |= VKT_ACCESS_MAYBE;
        for (size_t i = 0; i < VKT_COUNT(conditions); i++)
            reach(scan, pointer->parts[i], is_address, flags, size,
                  vkt_condition_join(scan, VKT_OP_AND, guard, conditions[i]));
    } else if (is_address) {
        reach_address(scan, pointer, access, size);
    } else if (vkt_symbol_is(pointer, VKT_SYMBOL_DESCRIPTOR)) {
        reach_descriptor(scan, pointer, access, size);
    }
}

void vkt_scan_lose(vkt_scan *scan, const vkt_symbol *symbol)
{
    if (vkt_symbol_is(symbol, VKT_SYMBOL_CHOICE)) {
        vkt_scan_lose(scan, symbol->parts[0]);
        vkt_scan_lose(scan, symbol->parts[1]);
    } else if (vkt_symbol_is(symbol, VKT_SYMBOL_DESCRIPTOR)) {
        const vkt_symbol *whole =
            vkt_symbol_make(scan, symbol, (const vkt_symbol *[]){symbol->parts[0], NULL});
        /* It may be used where the present guard does not hold. */
        reach(scan, whole, false, ANYTHING, 0, 0);
    }
}

/* The type that an instruction loads or stores through the pointer at a word; or 0. */
static uint32_t accessed_type(const vkt_scan *scan, const uint32_t *instruction, uint32_t index)
{
    const uint32_t *type = vkt_spirv_type_of(scan->module, vkt_spirv_word(instruction, index));
    SpvOp opcode = vkt_spirv_opcode(instruction);
    if (vkt_spirv_opcode(type) != VKT_SPIRV_OP_TYPE_UNTYPED_POINTER)
        return vkt_spirv_word(type, 3);
    if (opcode == SpvOpStore || opcode == SpvOpAtomicStore)
        return about(scan, vkt_spirv_word(instruction, opcode == SpvOpStore ? 2 : 4))->type;
    if (opcode == SpvOpCopyMemory) /* whose other pointer has a type */
        return vkt_spirv_pointee(scan->module, vkt_spirv_word(instruction, 3 - index));
    return index == 3 ? instruction[1] : 0;
}

static void touch(vkt_scan *scan, const uint32_t *instruction, uint32_t index, uint32_t flags)
{
    uint32_t id = vkt_spirv_word(instruction, index);
    const uint32_t *type = vkt_spirv_type_of(scan->module, id);
    const vkt_symbol *pointer = vkt_scan_operand(scan, instruction, index);
    bool has_size = (vkt_spirv_opcode(type) == SpvOpTypePointer ||
                     vkt_spirv_opcode(type) == VKT_SPIRV_OP_TYPE_UNTYPED_POINTER) &&
                    flags != ANYTHING && vkt_spirv_word(type, 2) != SpvStorageClassImage;
    if (!type) /* from an instruction that is newer than this build */
        vkt_scan_fail(scan);
    if (pointer || vkt_spirv_is_address(type))
        reach(scan, pointer, vkt_spirv_is_address(type), flags,
              has_size ? about(scan, accessed_type(scan, instruction, index))->size : 0,
              scan->guard);
}

static const vkt_symbol *add(vkt_scan *scan, const vkt_symbol *a, const vkt_symbol *b)
{
    return vkt_symbol_apply(scan, VKT_OP_ADD, 64, a, b);
}

/* From 0 to `slack`. */
static const vkt_symbol *up_to(vkt_scan *scan, uint64_t slack, bool may_precede, bool covers_matrix)
{
    vkt_symbol head = {VKT_SYMBOL_DISPLACED,
                       vkt_expression_literal(&scan->found.expressions, 64, 0),
                       (uint32_t)VKT_MIN(slack, VKT_SPIRV_UNBOUNDED), .may_precede = may_precede,
                       .covers_matrix = covers_matrix};
    return vkt_symbol_make(scan, &head, NULL);
}

static const vkt_symbol *scale(vkt_scan *scan, const vkt_symbol *index, uint32_t stride)
{
    return vkt_symbol_apply(scan, VKT_OP_MULTIPLY, 64,
                            vkt_symbol_apply(scan, VKT_OP_SIGN_EXTEND, 64, index, NULL),
                            vkt_symbol_literal(scan, 64, stride));
}

static uint32_t stride_of(const vkt_scan *scan, uint32_t type)
{
    const uint32_t *at = vkt_spirv_definition(scan->module, type);
    return vkt_spirv_opcode(at) == SpvOpTypeVector ? about(scan, vkt_spirv_word(at, 2))->size
                                                   : about(scan, type)->array_stride;
}

/* How far the indices of an access chain lead from the start of a `type`. A matrix counts whole,
 * since its layout belongs to the member, which a later chain would not see. */
static const vkt_symbol *distance(vkt_scan *scan, const uint32_t *chain, uint32_t at, uint32_t type)
{
    const vkt_spirv_module *module = scan->module;
    const vkt_symbol *varying = NULL;
    vkt_spirv_member member = {0};
    uint64_t fixed = 0;
    for (; at < vkt_spirv_length(chain); at++) {
        const vkt_symbol *index = vkt_scan_operand(scan, chain, at);
        SpvOp kind = vkt_spirv_opcode(vkt_spirv_definition(module, type));
        uint64_t number, count = vkt_spirv_part_count(module, type);
        uint32_t stride = stride_of(scan, type);
        bool is_literal = vkt_symbol_number(scan, index, &number);
        if (kind == SpvOpTypeMatrix)
            break;
        if (kind != SpvOpTypeStruct && !stride) /* which a constant that is not known gives */
            return up_to(scan, UINT64_MAX, false, false);
        if (kind == SpvOpTypeStruct) {
            member = vkt_spirv_member_of(module, type, (uint32_t)number);
            fixed += member.offset;
        } else if (is_literal) {
            fixed += number * stride;
        } else {
            /* Programs index past a last array of one element, as they would in C. */
            const vkt_symbol *step =
                vkt_symbol_is(index, VKT_SYMBOL_EXACT)
                    ? scale(scan, index, stride)
                    : up_to(scan, count > 1 ? (count - 1) * stride : UINT64_MAX, false, false);
            if (!(varying = varying ? add(scan, varying, step) : step))
                return up_to(scan, UINT64_MAX, false, false);
        }
        type = vkt_spirv_part_type(module, type, (uint32_t)number);
    }
    const vkt_symbol *sum = vkt_symbol_literal(scan, 64, fixed);
    if (varying)
        sum = add(scan, varying, sum);
    return member.matrix_stride
               ? add(scan, sum, up_to(scan, vkt_spirv_size_in(module, type, member), false, true))
               : sum;
}

/* OpRawAccessChainNV has a stride, an index and an offset. */
static const vkt_symbol *raw_distance(vkt_scan *scan, const uint32_t *chain)
{
    const vkt_symbol *numbers[3];
    for (uint32_t i = 0; i < VKT_COUNT(numbers); i++)
        numbers[i] = vkt_symbol_apply(scan, VKT_OP_ZERO_EXTEND, 64,
                                      vkt_scan_operand(scan, chain, 4 + i), NULL);
    const vkt_symbol *sum =
        add(scan, vkt_symbol_apply(scan, VKT_OP_MULTIPLY, 64, numbers[1], numbers[0]), numbers[2]);
    return vkt_symbol_is(sum, VKT_SYMBOL_EXACT) ? sum : up_to(scan, UINT64_MAX, false, false);
}

/* The word of an access chain that has its base. The indices follow. */
static uint32_t base_word(const uint32_t *chain)
{
    return vkt_spirv_is_untyped_chain(chain) ? 4 : 3;
}

/* Whether its first index steps over whole objects. */
static bool has_element(const uint32_t *chain)
{
    uint32_t opcode = vkt_spirv_opcode(chain);
    return opcode == SpvOpPtrAccessChain || opcode == SpvOpInBoundsPtrAccessChain ||
           opcode == VKT_SPIRV_OP_UNTYPED_PTR_ACCESS_CHAIN ||
           opcode == VKT_SPIRV_OP_UNTYPED_IN_BOUNDS_PTR_ACCESS_CHAIN;
}

static uint32_t variable_type(const vkt_scan *scan, uint32_t id)
{
    const uint32_t *variable = vkt_spirv_definition(scan->module, id);
    return vkt_spirv_opcode(variable) == VKT_SPIRV_OP_UNTYPED_VARIABLE
               ? vkt_spirv_word(variable, 4)
               : vkt_spirv_pointee(scan->module, id);
}

static const vkt_symbol *advance(vkt_scan *scan, const vkt_symbol *start, const uint32_t *chain,
                                 uint32_t at, uint32_t type)
{
    uint32_t opcode = vkt_spirv_opcode(chain);
    if (!start || start->covers_matrix)
        return start;
    if (opcode == VKT_SPIRV_OP_RAW_ACCESS_CHAIN)
        return add(scan, start, raw_distance(scan, chain));
    if (has_element(chain)) {
        const vkt_symbol *index = vkt_scan_operand(scan, chain, at++);
        uint32_t stride =
            about(scan, about(scan, vkt_spirv_word(chain, base_word(chain)))->type)->array_stride;
        start = add(scan, start,
                    vkt_symbol_is(index, VKT_SYMBOL_EXACT) ? scale(scan, index, stride)
                                                           : up_to(scan, UINT64_MAX, true, false));
    }
    return add(scan, start, distance(scan, chain, at, type));
}

static const vkt_symbol *chain_descriptor(vkt_scan *scan, const vkt_symbol *base,
                                          const uint32_t *chain, uint32_t type)
{
    vkt_symbol head = *base;
    const vkt_symbol *parts[] = {base->parts[0], base->parts[1]};
    uint32_t opcode = vkt_spirv_opcode(chain);
    bool is_plain = !has_element(chain) && opcode != VKT_SPIRV_OP_RAW_ACCESS_CHAIN;
    uint32_t at = base_word(chain) + 1;
    if (about(scan, base->variable)->set == VKT_SET_OF_HEAP && base->is_array)
        return base; /* at a place that depends on the driver's sizes */
    if (base->is_array && is_plain && vkt_spirv_length(chain) > at &&
        vkt_spirv_is_array(vkt_spirv_definition(scan->module, type))) {
        const uint32_t *index = vkt_spirv_definition(scan->module, chain[at]);
        head.is_array = false;
        if (vkt_spirv_opcode(index) == SpvOpConstant)
            head.literal_element = vkt_spirv_word(index, 3);
        parts[0] = vkt_scan_operand(scan, chain, at++);
        type = vkt_spirv_part_type(scan->module, type, 0);
    } else if (!is_plain && opcode != VKT_SPIRV_OP_RAW_ACCESS_CHAIN &&
               type == vkt_spirv_part_type(scan->module, variable_type(scan, base->variable), 0)) {
        /* It steps from one block of an array to another. */
        head.literal_element = VKT_ANY_ELEMENT;
        parts[0] = parts[1] = NULL;
    }
    parts[1] = head.is_array ? NULL : advance(scan, parts[1], chain, at, type);
    return vkt_symbol_make(scan, &head, parts);
}

static const vkt_symbol *follow_chain(vkt_scan *scan, const vkt_symbol *base, const uint32_t *chain)
{
    uint32_t from = vkt_spirv_word(chain, base_word(chain)), first = base_word(chain) + 1;
    uint32_t type = vkt_spirv_is_untyped_chain(chain) ? vkt_spirv_word(chain, 3)
                                                      : vkt_spirv_pointee(scan->module, from);
    if (!base)
        return NULL;
    if (base->kind == VKT_SYMBOL_CHOICE)
        return vkt_symbol_choose(scan, base->expression, follow_chain(scan, base->parts[0], chain),
                                 follow_chain(scan, base->parts[1], chain));
    scan->budget -= vkt_spirv_length(chain);
    if (vkt_spirv_is_address(vkt_spirv_type_of(scan->module, from)))
        return advance(scan, base, chain, first, type);
    if (base->kind == VKT_SYMBOL_DESCRIPTOR)
        return chain_descriptor(scan, base, chain, type);
    if (base->kind == VKT_SYMBOL_PUSHED) {
        if (about(scan, vkt_spirv_pointee(scan->module, vkt_spirv_word(chain, 2)))->is_float)
            return NULL;
        const vkt_symbol *offset = advance(scan, base->parts[0], chain, first, type);
        return vkt_symbol_make(scan, base, &offset);
    }
    if (base->kind != VKT_SYMBOL_LOCAL)
        return NULL;
    for (uint32_t at = first; base && at < vkt_spirv_length(chain); at++) {
        const vkt_symbol *index = vkt_scan_operand(scan, chain, at);
        uint64_t number;
        bool is_literal = vkt_symbol_number(scan, index, &number);
        base = vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_LOCAL, .type = type, .count = 2},
                               (const vkt_symbol *[]){base, is_literal ? index : NULL});
        type = vkt_spirv_part_type(scan->module, type, (uint32_t)number);
    }
    return base;
}

static const vkt_symbol *load_pushed(vkt_scan *scan, const vkt_symbol *offset, uint32_t type,
                                     int depth)
{
    const vkt_symbol *parts[VKT_MAX_SYMBOL_PARTS];
    const uint32_t *at = vkt_spirv_definition(scan->module, type);
    uint32_t count = vkt_spirv_part_count(scan->module, type);
    if (!vkt_symbol_is(offset, VKT_SYMBOL_EXACT) || about(scan, type)->is_float)
        return NULL;
    if (vkt_spirv_bits(at))
        return vkt_symbol_exact(scan,
                                vkt_expression_make(&scan->found.expressions, VKT_OP_PUSH_CONSTANT,
                                                    vkt_spirv_bits(at), offset->expression, 0, 0));
    if (count > VKT_COUNT(parts) || depth == MAX_PUSHED_NESTING)
        return NULL;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t step = vkt_spirv_opcode(at) == SpvOpTypeStruct
                            ? vkt_spirv_member_of(scan->module, type, i).offset
                            : (uint64_t)i * stride_of(scan, type);
        parts[i] = load_pushed(scan, add(scan, offset, vkt_symbol_literal(scan, 64, step)),
                               vkt_spirv_part_type(scan->module, type, i), depth + 1);
    }
    return vkt_symbol_composite(scan, count, parts);
}

static const vkt_symbol *load(vkt_scan *scan, const uint32_t *instruction, uint32_t index)
{
    const vkt_symbol *pointer = vkt_scan_operand(scan, instruction, index);
    uint32_t type = accessed_type(scan, instruction, index);
    if (vkt_symbol_is(pointer, VKT_SYMBOL_LOCAL))
        return vkt_variable_load(scan, pointer);
    if (vkt_symbol_is(pointer, VKT_SYMBOL_PUSHED))
        return load_pushed(scan, pointer->parts[0], type, 0);
    SpvOp kind = vkt_spirv_opcode(vkt_spirv_definition(scan->module, type));
    bool is_handle = kind >= SpvOpTypeImage && kind <= SpvOpTypeSampledImage;
    touch(scan, instruction, index, is_handle ? 0 : READ);
    return is_handle ? pointer : NULL;
}

static void store(vkt_scan *scan, const uint32_t *instruction, uint32_t index,
                  const vkt_symbol *value, uint32_t flags)
{
    const vkt_symbol *pointer = vkt_scan_operand(scan, instruction, index);
    if (vkt_symbol_is(pointer, VKT_SYMBOL_LOCAL)) {
        vkt_variable_store(scan, pointer, value);
        return;
    }
    vkt_scan_lose(scan, value);
    touch(scan, instruction, index, flags);
}

static const vkt_symbol *declare(vkt_scan *scan, const uint32_t *instruction)
{
    uint32_t id = instruction[2], type = variable_type(scan, id);
    bool is_array = vkt_spirv_is_array(vkt_spirv_definition(scan->module, type)) ||
                    about(scan, id)->set == VKT_SET_OF_HEAP;
    switch (vkt_spirv_word(instruction, 3)) {
    case SpvStorageClassUniformConstant:
    case SpvStorageClassUniform:
    case SpvStorageClassStorageBuffer: {
        const vkt_symbol *zero = vkt_symbol_literal(scan, 64, 0);
        vkt_symbol head = {VKT_SYMBOL_DESCRIPTOR, .variable = id,
                           .literal_element = is_array ? VKT_ANY_ELEMENT : 0, .count = 2,
                           .is_array = is_array};
        return vkt_symbol_make(scan, &head, (const vkt_symbol *[]){is_array ? NULL : zero, zero});
    }
    case SpvStorageClassPushConstant:
        return vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_PUSHED, .count = 1},
                               (const vkt_symbol *[]){vkt_symbol_literal(scan, 64, 0)});
    case SpvStorageClassFunction:
    case SpvStorageClassPrivate:
        if (vkt_spirv_opcode(instruction) == VKT_SPIRV_OP_UNTYPED_VARIABLE)
            vkt_scan_fail(scan); /* Vulkan has none, as these have no layout */
        return about(scan, type)->is_float ? NULL : vkt_variable_declare(scan, instruction);
    default:
        return NULL;
    }
}

static bool reads_image(SpvOp opcode)
{
    return (opcode >= SpvOpImageSampleImplicitLod && opcode <= SpvOpImageRead) ||
           (opcode >= SpvOpImageSparseSampleImplicitLod && opcode <= SpvOpImageSparseDrefGather) ||
           opcode == SpvOpImageSparseRead;
}

static bool is_atomic_update(SpvOp opcode)
{
    return (opcode >= SpvOpAtomicExchange && opcode <= SpvOpAtomicXor) ||
           opcode == SpvOpAtomicFAddEXT || opcode == SpvOpAtomicFMinEXT ||
           opcode == SpvOpAtomicFMaxEXT;
}

/* An extension's instruction, such as a cooperative matrix's load, may do anything with a pointer.
 */
static void touch_operands(vkt_scan *scan, const uint32_t *instruction)
{
    for (uint32_t i = 1; i < vkt_spirv_length(instruction); i++) {
        const vkt_symbol *symbol = vkt_scan_operand(scan, instruction, i);
        if (vkt_symbol_is(symbol, VKT_SYMBOL_LOCAL))
            vkt_variable_store(scan, symbol, NULL);
        else if (vkt_spirv_is_address(vkt_spirv_type_of(scan->module, instruction[i])))
            touch(scan, instruction, i, ANYTHING);
        else
            vkt_scan_lose(scan, symbol);
    }
}

static bool stores_a_result(const vkt_scan *scan, const uint32_t *extended)
{
    uint32_t name = vkt_spirv_word(extended, 4);
    return (name == GLSLstd450Modf || name == GLSLstd450Frexp) && vkt_spirv_length(extended) == 7 &&
           vkt_spirv_opcode(vkt_spirv_type_of(scan->module, extended[6])) == SpvOpTypePointer;
}

void vkt_scan_instruction(vkt_scan *scan, const uint32_t *instruction)
{
    uint32_t opcode = vkt_spirv_opcode(instruction);
    uint32_t id = vkt_spirv_word(instruction, 2);
    bool has_result = vkt_spirv_definition(scan->module, id) == instruction;
    const vkt_symbol *result = NULL;
    switch (opcode) {
    case SpvOpVariable:
    case VKT_SPIRV_OP_UNTYPED_VARIABLE:
        result = declare(scan, instruction);
        break;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain:
    case VKT_SPIRV_OP_RAW_ACCESS_CHAIN:
    case VKT_SPIRV_OP_UNTYPED_ACCESS_CHAIN:
    case VKT_SPIRV_OP_UNTYPED_IN_BOUNDS_ACCESS_CHAIN:
    case VKT_SPIRV_OP_UNTYPED_PTR_ACCESS_CHAIN:
    case VKT_SPIRV_OP_UNTYPED_IN_BOUNDS_PTR_ACCESS_CHAIN:
        result = follow_chain(scan, vkt_scan_operand(scan, instruction, base_word(instruction)),
                              instruction);
        break;
    case VKT_SPIRV_OP_BUFFER_POINTER:
        result = vkt_scan_operand(scan, instruction, 3);
        break;
    case VKT_SPIRV_OP_UNTYPED_IMAGE_TEXEL_POINTER:
        result = vkt_scan_operand(scan, instruction, 4);
        break;
    case VKT_SPIRV_OP_UNTYPED_ARRAY_LENGTH:
        touch(scan, instruction, 4, 0);
        break;
    case VKT_SPIRV_OP_CONSTANT_SIZE_OF:
        break;
    case SpvOpLoad:
    case SpvOpAtomicLoad:
        result = load(scan, instruction, 3);
        break;
    case SpvOpStore:
        store(scan, instruction, 1, vkt_scan_operand(scan, instruction, 2), WRITE);
        break;
    case SpvOpCopyMemory:
        store(scan, instruction, 1, load(scan, instruction, 2), WRITE);
        break;
    case SpvOpAtomicStore:
    case SpvOpImageWrite:
        store(scan, instruction, 1, NULL, WRITE);
        break;
    case SpvOpArrayLength:
        touch(scan, instruction, 3, 0);
        break;
    default:
        if (reads_image(opcode))
            touch(scan, instruction, 3, READ);
        else if (is_atomic_update(opcode))
            store(scan, instruction, 3, NULL, READ | WRITE | VKT_ACCESS_ATOMIC);
        else if (opcode == SpvOpExtInst && stores_a_result(scan, instruction))
            store(scan, instruction, 6, NULL, WRITE);
        else if (opcode == SpvOpCopyMemorySized || opcode >= FIRST_EXTENSION_OPCODE)
            touch_operands(scan, instruction);
        else if (has_result && !about(scan, instruction[1])->is_float)
            result = vkt_scan_compute(scan, instruction);
    }
    if (!has_result)
        return;
    /* `a && b` branches on `a` and then uses it again, which must be seen to be the same. */
    if (!result && vkt_spirv_bits(vkt_spirv_type_of(scan->module, id)) == 1)
        result = vkt_symbol_exact(scan, vkt_condition_of(scan, NULL));
    scan->slots[id].symbol = result;
}
