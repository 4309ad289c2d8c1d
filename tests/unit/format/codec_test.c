#include "format/codec/encoder.h"
#include "format/codec/limits.h"
#include "generated/encode.h"
#include "tests/unit/format/random_args.h"
#include "tests/unit/unit.h"

#include <string.h>

enum {
    SEEDS = 40
};

static vkt_record record_of(vkt_command command, const vkt_encoder *encoder)
{
    assert_false(encoder->failed);
    return (vkt_record){.command = command,
                        .spelling = command,
                        .flags = vkt_commands[command].flags,
                        .payload = encoder->start,
                        .payload_size = (size_t)(encoder->at - encoder->start)};
}

static void every_struct_round_trips(void **state)
{
    (void)state;
    assert_true(vkt_struct_count > 400);
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        filler fill = {.random = seed};
        for (size_t i = 0; i < vkt_struct_count; i++) {
            const void *original = random_struct(&fill, vkt_structs[i]);
            const void *copy = vkt_chain_copy(original, &fill.arena);
            const char *difference =
                copy ? first_difference(vkt_structs[i], original, copy) : "all";
            if (difference)
                fail_msg("seed %d: %s differs in %s", (int)seed, vkt_structs[i]->name, difference);
        }
        vkt_arena_free(&fill.arena);
    }
}

static void every_command_round_trips(void **state)
{
    (void)state;
    int commands = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        filler fill = {.random = seed};
        for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++) {
            const vkt_type *type = vkt_args_types[command];
            if (!type)
                continue;
            const void *original = random_struct(&fill, type);
            const void *copy = vkt_args_copy(command, original, &fill.arena);
            const char *difference = copy ? first_difference(type, original, copy) : "all";
            /* Bulk data of no bytes still has an address. */
            if (difference && !(vkt_commands[command].flags & VKT_HAS_DATA && copy &&
                                !type->members[type->count - 1].count(original)))
                fail_msg("seed %d: %s differs in %s", (int)seed, type->name, difference);
            commands++;
        }
        vkt_arena_free(&fill.arena);
    }
    assert_true(commands > 300 * SEEDS);
}

static bool touch(void *context, const vkt_visit *visit)
{
    *(uint8_t *)context ^= ((const uint8_t *)visit->value)[visit->type->size - 1];
    return true;
}

/* Under AddressSanitizer, the walk shows that whatever decodes can be read in full. */
static void cut_and_changed_records_fail_or_decode_whole(void **state)
{
    (void)state;
    filler fill = {.random = 1};
    vkt_encoder encoder = {0};
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++) {
        if (!vkt_args_types[command] || vkt_commands[command].flags & VKT_HAS_DATA)
            continue;
        vkt_encoder_reset(&encoder);
        vkt_encode(&encoder, command, random_struct(&fill, vkt_args_types[command]));
        vkt_record whole = record_of(command, &encoder);
        for (int i = 0; i < 30; i++) {
            vkt_record cut = whole, changed = whole;
            vkt_error error = {0};
            cut.payload_size = random_below(&fill.random, whole.payload_size);
            assert_false(vkt_record_decode(&cut, &fill.arena, NULL, NULL, &error));
            assert_int_equal(error.status, VKT_BAD_INPUT);
            assert_non_null(strstr(error.message, vkt_commands[command].name));

            encoder.start[cut.payload_size] ^= (uint8_t)random_next(&fill.random);
            if (vkt_record_decode(&changed, &fill.arena, NULL, NULL, &error))
                vkt_walk(vkt_args_types[command], changed.args, touch, &(uint8_t){0});
            vkt_encoder_reset(&encoder);
            vkt_encode(&encoder, command, random_struct(&fill, vkt_args_types[command]));
            whole = record_of(command, &encoder);
        }
        vkt_arena_reset(&fill.arena);
    }
    vkt_encoder_free(&encoder);
    vkt_arena_free(&fill.arena);
}

static void bytes_are_as_the_manual_specifies(void **state)
{
    (void)state;
    vkt_encoder encoder = {0};
    vkt_encoder_reset(&encoder);
    vkt_encode_vkCmdDrawIndexed(
        &encoder,
        &(vkt_args_vkCmdDrawIndexed){VKT_HANDLE(VkCommandBuffer, 5), 300, 1, UINT32_MAX, -2});
    const uint8_t expected[] = {5, 0xAD, 0x02, 2, 0, 3, 1};
    assert_int_equal(encoder.at - encoder.start, sizeof expected);
    assert_memory_equal(encoder.start, expected, sizeof expected);
    vkt_encoder_free(&encoder);
}

static void an_unknown_struct_is_a_named_loss(void **state)
{
    (void)state;
    VkExportSemaphoreCreateInfo known = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL, 1};
    VkBaseInStructure hidden = {VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_IMAGE_CREATE_INFO_NV,
                                (void *)&known};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &hidden};
    VkSemaphore semaphore = VKT_HANDLE(VkSemaphore, 3);
    vkt_encoder encoder = {0};
    vkt_arena arena = {0};
    vkt_encoder_reset(&encoder);
    vkt_encode_vkCreateSemaphore(
        &encoder, &(vkt_args_vkCreateSemaphore){.pCreateInfo = &info, .pSemaphore = &semaphore});
    assert_true(encoder.has_loss);
    vkt_record record = record_of(VKT_CMD_vkCreateSemaphore, &encoder);
    assert_true(vkt_record_decode(&record, &arena, NULL, NULL, &(vkt_error){0}));
    assert_int_equal(record.lost_count, 1);
    assert_string_equal(vkt_struct_name(record.lost[0]).text,
                        "VkDedicatedAllocationImageCreateInfoNV");
    const VkExportSemaphoreCreateInfo *kept =
        VKT_ARGS(&record, vkCreateSemaphore)->pCreateInfo->pNext;
    assert_int_equal(kept->handleTypes, 1);
    vkt_encoder_free(&encoder);
    vkt_arena_free(&arena);
}

static void outputs_of_a_failed_call_are_not_read(void **state)
{
    (void)state;
    vkt_arena arena = {0};
    VkCommandBufferAllocateInfo info = {.commandBufferCount = 2};
    VkCommandBuffer garbage[] = {VKT_HANDLE(VkCommandBuffer, 7), VKT_HANDLE(VkCommandBuffer, 8)};
    vkt_args_vkAllocateCommandBuffers args = {NULL, &info, garbage, VK_ERROR_OUT_OF_HOST_MEMORY};
    const vkt_args_vkAllocateCommandBuffers *copy =
        vkt_args_copy(VKT_CMD_vkAllocateCommandBuffers, &args, &arena);
    assert_int_equal(copy->result, VK_ERROR_OUT_OF_HOST_MEMORY);
    assert_null(copy->pCommandBuffers[0]);
    assert_null(copy->pCommandBuffers[1]);
    vkt_arena_free(&arena);
}

static void a_chain_that_loops_fails_quickly(void **state)
{
    (void)state;
    vkt_arena arena = {0};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &info};
    assert_null(vkt_chain_copy(&info, &arena));
    vkt_arena_free(&arena);
}

static void counts_and_chains_past_the_limits_are_refused(void **state)
{
    (void)state;
    vkt_arena arena = {0};
    vkt_error error = {0};
    /* vkCmdSetViewport with 2^32 - 2 viewports, and none there. */
    const uint8_t huge[] = {1, 1, 0xFF, 0xFF, 0xFF, 0xFF, 0x0F, 0xFE, 0xFF, 0xFF, 0xFF, 0x0F};
    vkt_record record = {VKT_CMD_vkCmdSetViewport, .payload = huge, .payload_size = sizeof huge};
    assert_false(vkt_record_decode(&record, &arena, NULL, NULL, &error));
    assert_non_null(strstr(error.message, "an array is too long"));

    /* vkCmdPipelineBarrier2, whose chain is one lost struct after another. */
    static uint8_t chained[2 + 5 * (VKT_MAX_CHAIN_LENGTH + 1)] = {1, 1};
    for (size_t at = 2; at < sizeof chained; at += 5)
        memcpy(chained + at, (uint8_t[]){1, 0xFF, 0xFF, 0xFF, 0xFF}, 5);
    record = (vkt_record){VKT_CMD_vkCmdPipelineBarrier2, .payload = chained,
                          .payload_size = sizeof chained};
    error = (vkt_error){0};
    assert_false(vkt_record_decode(&record, &arena, NULL, NULL, &error));
    assert_non_null(strstr(error.message, "chain is too long"));
    vkt_arena_free(&arena);
}

static uint64_t add_type(void *context, VkObjectType type, uint64_t id)
{
    (void)context;
    return id + 1000 * (uint64_t)type;
}

static void mapping_while_decoding_equals_mapping_afterwards(void **state)
{
    (void)state;
    filler fill = {.random = 2};
    vkt_encoder encoder = {0};
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++) {
        const vkt_type *type = vkt_args_types[command];
        if (!type || vkt_commands[command].flags & VKT_HAS_DATA)
            continue;
        vkt_encoder_reset(&encoder);
        vkt_encode(&encoder, command, random_struct(&fill, type));
        vkt_record during = record_of(command, &encoder), after = during;
        assert_true(vkt_record_decode(&during, &fill.arena, add_type, NULL, &(vkt_error){0}));
        assert_true(vkt_record_decode(&after, &fill.arena, NULL, NULL, &(vkt_error){0}));
        vkt_map_handles(type, after.args, add_type, NULL);
        assert_null(first_difference(type, during.args, after.args));
    }
    vkt_encoder_free(&encoder);
    vkt_arena_free(&fill.arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_struct_round_trips),
        cmocka_unit_test(every_command_round_trips),
        cmocka_unit_test(cut_and_changed_records_fail_or_decode_whole),
        cmocka_unit_test(bytes_are_as_the_manual_specifies),
        cmocka_unit_test(an_unknown_struct_is_a_named_loss),
        cmocka_unit_test(outputs_of_a_failed_call_are_not_read),
        cmocka_unit_test(a_chain_that_loops_fails_quickly),
        cmocka_unit_test(counts_and_chains_past_the_limits_are_refused),
        cmocka_unit_test(mapping_while_decoding_equals_mapping_afterwards),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
