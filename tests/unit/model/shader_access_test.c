/* Where the accesses of compiled shaders go. Each is tried as glslang writes it, with variables and
 * calls, and as spirv-opt leaves it, with phis and selects. */
#include "model/calls/effects.h"
#include "model/calls/shader.h"
#include "model/calls/spirv/module.h"
#include "tests/unit/unit.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct code {
    const uint32_t *words;
    size_t size;
} code;

#include "addresses_vk12.comp.inc"
#include "blocks_vk12.comp.inc"
#include "branches_vk12.comp.inc"
#include "chased_vk12.comp.inc"

enum {
    ADDRESSES,
    BLOCKS,
    BRANCHES,
    CHASED,
    MOST_WORDS = 4096,
};

static const struct {
    const char *name;
    code plain;
} SHADERS[] = {
    {"addresses", {addresses_vk12_comp, sizeof addresses_vk12_comp}},
    {"blocks", {blocks_vk12_comp, sizeof blocks_vk12_comp}},
    {"branches", {branches_vk12_comp, sizeof branches_vk12_comp}},
    {"chased", {chased_vk12_comp, sizeof chased_vk12_comp}},
};

static code code_of(size_t shader, bool is_optimized)
{
    static uint32_t words[VKT_COUNT(SHADERS)][MOST_WORDS];
    static size_t sizes[VKT_COUNT(SHADERS)];
    if (is_optimized && !sizes[shader]) {
        char *path = vkt_sprintf(OPTIMIZED_SHADERS "/%s.spv", SHADERS[shader].name);
        FILE *file = fopen(path, "rb");
        assert_non_null(file);
        sizes[shader] = fread(words[shader], 1, sizeof words[shader], file);
        fclose(file);
        free(path);
    }
    return is_optimized ? (code){words[shader], sizes[shader]} : SHADERS[shader].plain;
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(a, b);
}

/* A sorted line for each distinct access: WHERE [OFFSET+SIZE] FLAGS, with ? unless it is certain.
 */
static void expect_reaches(const vkt_shader_interface *interface,
                           const vkt_shader_constants *constants, const char *expected)
{
    char lines[32][64], text[sizeof lines] = "";
    size_t count = 0, length = 0;
    assert_false(interface->is_unknown);
    VKT_EACH (access, interface->accesses) {
        vkt_shader_reach reach;
        if (!vkt_shader_evaluate(interface, access, constants, &reach))
            continue;
        assert_true(count < VKT_COUNT(lines));
        FILE *line = fmemopen(lines[count++], sizeof *lines, "w");
        if (reach.source == VKT_SOURCE_DESCRIPTOR)
            fprintf(line, "%u[%02d] %" PRIu64, access->binding, (int)reach.element, reach.offset);
        else if (reach.source == VKT_SOURCE_ADDRESS)
            fprintf(line, "@%" PRIx64, reach.offset);
        else
            fputs("anywhere", line);
        if (reach.size != VK_WHOLE_SIZE)
            fprintf(line, "+%" PRIu64, reach.size);
        fputc(' ', line);
        for (int bit = 0; bit < 9; bit++)
            if (reach.flags >> bit & 1)
                fputc("RWEDKMBLA"[bit], line);
        fputs(reach.is_certain ? "\n" : "?\n", line);
        fclose(line);
    }
    qsort(lines, count, sizeof *lines, compare_lines);
    for (size_t i = 0; i < count; i++)
        if (!i || strcmp(lines[i], lines[i - 1]) != 0)
            length += (size_t)snprintf(text + length, sizeof text - length, "%s", lines[i]);
    assert_string_equal(text, expected);
}

/* Specialization constants give the same whether they are settled first or evaluated. */
static void expect(size_t shader, const void *pushed, uint32_t size,
                   const VkSpecializationInfo *specialization, const char *expected)
{
    vkt_push_constants push = {0};
    vkt_push_constants_write(&push, 0, size, pushed);
    for (int is_optimized = 0; is_optimized < 2; is_optimized++) {
        vkt_shader_interface scanned = {0}, settled = {0};
        code from = code_of(shader, is_optimized);
        vkt_shader_scan(&scanned, from.words, from.size, VK_SHADER_STAGE_COMPUTE_BIT, "main");
        expect_reaches(&scanned, &(vkt_shader_constants){specialization, &push}, expected);
        vkt_shader_interface_specialize(&settled, &scanned, specialization);
        expect_reaches(&settled, &(vkt_shader_constants){NULL, &push}, expected);
        vkt_shader_interface_free(&scanned);
        vkt_shader_interface_free(&settled);
    }
}

static void blocks_give_the_bytes_that_are_reached(void **state)
{
    (void)state;
    expect(BLOCKS, &(uint32_t){2}, 4, NULL,
           "0[00] 16+56 R\n0[00] 160+16 R\n0[00] 208+4 R\n"
           "1[00] 0+4 RW\n1[00] 16 W\n"
           "2[00] 16+32 W\n");
}

static void constants_decide_elements_and_branches(void **state)
{
    (void)state;
    expect(BRANCHES, (uint32_t[]){0, 1}, 8, NULL,
           "0[03] 0+4 W\n0[04] 0+4 W\n0[07] 0+4 W\n0[10] 0+4 W\n");
    expect(BRANCHES, (uint32_t[]){1, 1}, 8, NULL,
           "0[01] 0+4 W\n0[02] 0+4 W\n0[04] 0+4 W\n0[06] 0+4 W?\n0[07] 0+4 W\n0[12] 0+4 W\n");
    VkSpecializationInfo info = {2, (VkSpecializationMapEntry[]){{0, 0, 4}, {1, 4, 4}}, 8,
                                 (uint32_t[]){VK_TRUE, 30}};
    expect(BRANCHES, (uint32_t[]){2, 9}, 8, &info,
           "0[02] 0+4 W\n0[05] 0+4 W\n0[16] 0+4 W\n0[31] 0+4 W\n");
}

static void constants_that_were_not_pushed_rule_nothing_out(void **state)
{
    (void)state;
    expect(BRANCHES, NULL, 0, NULL,
           "0[-1] 0+4 W\n0[01] 0+4 W?\n0[02] 0+4 W?\n0[03] 0+4 W?\n0[06] 0+4 W?\n0[07] 0+4 W?\n");
    expect(ADDRESSES, NULL, 0, NULL, "@0+4 R\nanywhere R\nanywhere RW\nanywhere W\nanywhere W?\n");
}

static void addresses_keep_their_source(void **state)
{
    (void)state;
    uint64_t pushed[] = {0x1000, 0x2fffffff0, 0x400000000, 0x5000, 0x6000, 0x7000, 0x8000, 1};
    VkSpecializationInfo info = {1, &(VkSpecializationMapEntry){0, 0, 8}, 8, &(uint64_t){0x9000}};
    expect(ADDRESSES, pushed, sizeof pushed, &info,
           "@1000+4 R\n@1008 W\n@300000010+4 W\n@400000000 WA\n@5008+4 RW\n@7000+4 W\n"
           "@8000 WA?\n@9000+4 R\n");
}

static void only_pointers_from_memory_go_anywhere(void **state)
{
    (void)state;
    uint64_t pushed[] = {0x1000, 0x2000, 0x3000, 0x4000};
    expect(CHASED, pushed, sizeof pushed, NULL,
           "0[-1] 0+4 W?\n@1000+8 R\n@2008+4 WM?\n@3008+4 WM?\nanywhere R?\nanywhere RW\n");
}

typedef VKT_ARRAY(uint32_t) assembly;

#define EMIT(to, opcode, ...)                                                                      \
    emit(to, opcode, (uint32_t[]){0, __VA_ARGS__}, sizeof(uint32_t[]){0, __VA_ARGS__} / 4)

static void emit(assembly *to, uint32_t opcode, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        VKT_PUSH(*to, i ? words[i] : (uint32_t)count << SpvWordCountShift | opcode);
}

/* Each of `depth` functions calls the next twice. The last stores through a raw access chain. */
static vkt_shader_interface scan_call_tree(uint32_t depth)
{
    enum {
        VOID = 1,
        SIGNATURE,
        UINT,
        BLOCK,
        TO_BLOCK,
        TO_UINT,
        BUFFER,
        EIGHT,
        FIRST
    };
    assembly module = {0};
    const uint32_t header[] = {SpvMagicNumber, 0x10500, 0, FIRST + 4 * depth + 4, 0};
    for (size_t i = 0; i < VKT_COUNT(header); i++)
        VKT_PUSH(module, header[i]);
    EMIT(&module, SpvOpCapability, SpvCapabilityPhysicalStorageBufferAddresses);
    EMIT(&module, SpvOpEntryPoint, SpvExecutionModelGLCompute, FIRST, 'm');
    EMIT(&module, SpvOpTypeVoid, VOID);
    EMIT(&module, SpvOpTypeFunction, SIGNATURE, VOID);
    EMIT(&module, SpvOpTypeInt, UINT, 32, 0);
    EMIT(&module, SpvOpTypeStruct, BLOCK, UINT);
    EMIT(&module, SpvOpTypePointer, TO_BLOCK, SpvStorageClassStorageBuffer, BLOCK);
    EMIT(&module, SpvOpTypePointer, TO_UINT, SpvStorageClassStorageBuffer, UINT);
    EMIT(&module, SpvOpVariable, TO_BLOCK, BUFFER, SpvStorageClassStorageBuffer);
    EMIT(&module, SpvOpConstant, UINT, EIGHT, 8);
    for (uint32_t level = 0, id = FIRST; level <= depth; level++, id += 4) {
        EMIT(&module, SpvOpFunction, VOID, id, 0, SIGNATURE);
        EMIT(&module, SpvOpLabel, id + 1);
        if (level < depth) {
            EMIT(&module, SpvOpFunctionCall, VOID, id + 2, id + 4);
            EMIT(&module, SpvOpFunctionCall, VOID, id + 3, id + 4);
        } else {
            EMIT(&module, VKT_SPIRV_OP_RAW_ACCESS_CHAIN, TO_UINT, id + 2, BUFFER, EIGHT, EIGHT,
                 EIGHT);
            EMIT(&module, SpvOpStore, id + 2, EIGHT);
        }
        VKT_PUSH(module, 1u << SpvWordCountShift | SpvOpReturn);
        VKT_PUSH(module, 1u << SpvWordCountShift | SpvOpFunctionEnd);
    }
    vkt_shader_interface interface = {0};
    vkt_shader_scan_module(&interface, module.items, module.count * sizeof *module.items);
    VKT_ARRAY_FREE(module);
    return interface;
}

static void the_capability_alone_reaches_nothing(void **state)
{
    (void)state;
    vkt_shader_interface interface = scan_call_tree(8);
    expect_reaches(&interface, &(vkt_shader_constants){0}, "0[00] 72+4 W\n");
    assert_int_equal(interface.accesses.count, 1);
    assert_int_equal(interface.pushed_words, 0);
    vkt_shader_interface_free(&interface);
}

/* Copies member 1 of a block to element `pushed` of another's array, through an address, and to a
 * buffer of the resource heap. */
static vkt_shader_interface scan_untyped(void)
{
    enum {
        VOID = 1,
        SIGNATURE,
        UINT,
        ARRAY,
        BLOCK,
        BLOCK_ARRAY,
        BUFFER_TYPE,
        TO_BUFFER,
        TO_PUSHED,
        TO_ADDRESS,
        TO_HEAP,
        ONE,
        TWO,
        THREE,
        BUFFERS,
        PUSHED,
        HEAP,
        MAIN,
        LABEL,
        SOURCE,
        VALUE,
        INDEX,
        TARGET,
        ADDRESS_PLACE,
        ADDRESS,
        ENTRY,
        IN_HEAP,
        BOUND
    };
    assembly module = {0};
    const uint32_t header[] = {SpvMagicNumber, 0x10600, 0, BOUND, 0};
    for (size_t i = 0; i < VKT_COUNT(header); i++)
        VKT_PUSH(module, header[i]);
    EMIT(&module, SpvOpEntryPoint, SpvExecutionModelGLCompute, MAIN, 'm');
    EMIT(&module, SpvOpDecorate, ARRAY, SpvDecorationArrayStride, 16);
    EMIT(&module, SpvOpMemberDecorate, BLOCK, 1, SpvDecorationOffset, 8);
    EMIT(&module, SpvOpMemberDecorate, BLOCK, 2, SpvDecorationOffset, 32);
    EMIT(&module, SpvOpDecorate, BUFFERS, SpvDecorationBinding, 4);
    EMIT(&module, SpvOpDecorate, HEAP, SpvDecorationBuiltIn, 5123);
    EMIT(&module, SpvOpTypeVoid, VOID);
    EMIT(&module, SpvOpTypeFunction, SIGNATURE, VOID);
    EMIT(&module, SpvOpTypeInt, UINT, 32, 0);
    EMIT(&module, SpvOpConstant, UINT, ONE, 1);
    EMIT(&module, SpvOpConstant, UINT, TWO, 2);
    EMIT(&module, SpvOpConstant, UINT, THREE, 3);
    EMIT(&module, SpvOpTypeRuntimeArray, ARRAY, UINT);
    EMIT(&module, SpvOpTypeStruct, BLOCK, UINT, UINT, ARRAY);
    EMIT(&module, SpvOpTypeArray, BLOCK_ARRAY, BLOCK, THREE);
    EMIT(&module, VKT_SPIRV_OP_TYPE_BUFFER, BUFFER_TYPE, SpvStorageClassStorageBuffer);
#define POINTER(id, class) EMIT(&module, VKT_SPIRV_OP_TYPE_UNTYPED_POINTER, id, class)
    POINTER(TO_BUFFER, SpvStorageClassStorageBuffer);
    POINTER(TO_PUSHED, SpvStorageClassPushConstant);
    POINTER(TO_ADDRESS, SpvStorageClassPhysicalStorageBuffer);
    POINTER(TO_HEAP, SpvStorageClassUniformConstant);
#undef POINTER
    const uint32_t variable = VKT_SPIRV_OP_UNTYPED_VARIABLE,
                   chain = VKT_SPIRV_OP_UNTYPED_ACCESS_CHAIN;
    EMIT(&module, variable, TO_BUFFER, BUFFERS, SpvStorageClassStorageBuffer, BLOCK_ARRAY);
    EMIT(&module, variable, TO_PUSHED, PUSHED, SpvStorageClassPushConstant, BLOCK);
    EMIT(&module, variable, TO_HEAP, HEAP, SpvStorageClassUniformConstant);
    EMIT(&module, SpvOpFunction, VOID, MAIN, 0, SIGNATURE);
    EMIT(&module, SpvOpLabel, LABEL);
    EMIT(&module, chain, TO_BUFFER, SOURCE, BLOCK_ARRAY, BUFFERS, ONE, ONE);
    EMIT(&module, SpvOpLoad, UINT, VALUE, SOURCE);
    EMIT(&module, SpvOpLoad, UINT, INDEX, PUSHED);
    EMIT(&module, chain, TO_BUFFER, TARGET, BLOCK_ARRAY, BUFFERS, TWO, TWO, INDEX);
    EMIT(&module, SpvOpStore, TARGET, VALUE);
    EMIT(&module, chain, TO_PUSHED, ADDRESS_PLACE, BLOCK, PUSHED, ONE);
    EMIT(&module, SpvOpLoad, TO_ADDRESS, ADDRESS, ADDRESS_PLACE);
    EMIT(&module, SpvOpStore, ADDRESS, VALUE);
    EMIT(&module, chain, TO_HEAP, ENTRY, BLOCK_ARRAY, HEAP, INDEX);
    EMIT(&module, VKT_SPIRV_OP_BUFFER_POINTER, TO_BUFFER, IN_HEAP, ENTRY);
    EMIT(&module, SpvOpStore, IN_HEAP, VALUE);
    VKT_PUSH(module, 1u << SpvWordCountShift | SpvOpReturn);
    VKT_PUSH(module, 1u << SpvWordCountShift | SpvOpFunctionEnd);
    vkt_shader_interface interface = {0};
    vkt_shader_scan_module(&interface, module.items, module.count * sizeof *module.items);
    VKT_ARRAY_FREE(module);
    return interface;
}

static void untyped_pointers_are_followed(void **state)
{
    (void)state;
    vkt_shader_interface interface = scan_untyped();
    vkt_push_constants push = {0};
    vkt_push_constants_write(&push, 0, 16, (uint64_t[]){5, 4096});
    assert_false(interface.is_unknown);
    expect_reaches(&interface, &(vkt_shader_constants){.push = &push},
                   "0[-1] 0+4 W\n4[01] 8+4 R\n4[02] 112+4 W\n@1000+4 W\n");
    vkt_shader_interface_free(&interface);
}

static void what_cannot_be_followed_is_unknown(void **state)
{
    (void)state;
    assert_true(scan_call_tree(60).is_unknown);
}

/* The copy has the exact size, so that a sanitizer sees a read past its end. */
static void survives_damaged_code(void **state)
{
    (void)state;
    uint64_t seed = 1;
    size_t refused = 0, reached = 0, rounds = 4000;
    vkt_push_constants push = {UINT64_MAX};
    for (size_t round = 0; round < rounds; round++) {
        code from = code_of(round % VKT_COUNT(SHADERS), random_below(&seed, 2));
        size_t size =
            random_below(&seed, 16) ? from.size : 24 + random_below(&seed, from.size - 24);
        uint32_t *words = vkt_memdup(from.words, size);
        for (uint64_t changes = 1 + random_below(&seed, 4); changes; changes--) {
            uint32_t *word = &words[5 + random_below(&seed, size / 4 - 5)];
            if (*word >> 16 || !random_below(&seed, 4))
                *word ^= 1u << random_below(&seed, random_below(&seed, 2) ? 8 : 32);
            else
                *word = (uint32_t)random_below(&seed, words[3] + 2);
        }
        push.bytes[random_below(&seed, 64)] = (uint8_t)random_next(&seed);
        vkt_shader_interface interface = {0};
        vkt_shader_scan_module(&interface, words, size);
        refused += interface.is_unknown;
        vkt_shader_reach reach;
        VKT_EACH (access, interface.accesses)
            reached += vkt_shader_evaluate(&interface, access, &(vkt_shader_constants){NULL, &push},
                                           &reach);
        vkt_shader_interface_free(&interface);
        free(words);
    }
    assert_in_range(refused, 1, rounds - 1);
    assert_true(reached > rounds);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_give_the_bytes_that_are_reached),
        cmocka_unit_test(constants_decide_elements_and_branches),
        cmocka_unit_test(constants_that_were_not_pushed_rule_nothing_out),
        cmocka_unit_test(addresses_keep_their_source),
        cmocka_unit_test(only_pointers_from_memory_go_anywhere),
        cmocka_unit_test(the_capability_alone_reaches_nothing),
        cmocka_unit_test(untyped_pointers_are_followed),
        cmocka_unit_test(what_cannot_be_followed_is_unknown),
        cmocka_unit_test(survives_damaged_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
