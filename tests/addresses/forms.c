/* Addresses in forms that no search of the program's data could find. */
#include "tests/addresses/cases.h"

#include "forms_vk12.comp.inc"

#include <string.h>

#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER

enum form {
    PUSHED,
    SPECIALIZED,
    UNALIGNED,
    TAGGED,
    COMPUTE,
    COMPUTED,
    RING,
    MATRICES,
};

typedef struct results {
    uint32_t sum, unused;
    VkDeviceAddress kept;
    float column[4], copy[16];
} results;

typedef struct program {
    kit *k;
    kit_pipeline *pipeline;
    VkDescriptorSet set;
    VkCommandBuffer cmd;
    kit_pipeline forms[MATRICES + 1];
    uint32_t sum; /* as it should be */
} program;

/* The halves of `constant` lie the wrong way round, at an odd offset. */
static void specialize(program *p, enum form form, VkDeviceAddress constant)
{
    uint32_t words[] = {form, (uint32_t)(constant >> 32), (uint32_t)constant};
    uint8_t data[1 + sizeof words] = {0};
    memcpy(data + 1, words, sizeof words);
    VkSpecializationMapEntry entries[] = {{0, 1, 4}, {1, 5, 4}, {2, 9, 4}};
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .module = kit_shader_module(p->k, KIT_SHADER(forms_vk12_comp)), .pName = "main",
                  .pSpecializationInfo = &(VkSpecializationInfo){3, entries, sizeof data, data}},
        .layout = p->pipeline->layout};
    kit_pipeline *own = memcpy(&p->forms[form], p->pipeline, sizeof *own);
    KIT_CHECK(vkCreateComputePipelines(p->k->device, VK_NULL_HANDLE, 1, &info, NULL, &own->handle));
    KIT_OWN(p->k, PIPELINE, own->handle);
}

static void run_form(program *p, enum form form, VkDeviceAddress address, uint32_t index)
{
    if (!p->forms[form].handle)
        specialize(p, form, form == SPECIALIZED ? address : 0);
    uint64_t pushed = form == SPECIALIZED ? 0 : address;
    kit_barrier(p->cmd);
    kit_bind(p->cmd, &p->forms[form], p->set);
    kit_push(p->cmd, p->pipeline, (uint32_t[]){index, (uint32_t)pushed, (uint32_t)(pushed >> 32)},
             12);
    vkCmdDispatch(p->cmd, 1, 1, 1);
}

static void expect_advanced(program *p, uint32_t *word)
{
    *word = *word * 3 + 1;
    p->sum = p->sum * 31 + *word;
}

static void end_frame(program *p)
{
    kit_barrier(p->cmd);
    kit_run(p->k, p->k->graphics, p->cmd);
    p->cmd = kit_begin(p->k, p->k->graphics);
}

static kit_buffer *bind_at(kit *k, const char *name, VkDeviceSize size, VkDeviceMemory memory,
                           VkDeviceSize offset)
{
    kit_buffer *buffer =
        kit_buffer_create(k, &(kit_buffer_params){name, size, KIT_UNBOUND,
                                                  VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT});
    KIT_CHECK(vkBindBufferMemory(k->device, buffer->handle, memory, offset));
    return buffer;
}

/* Each frame builds on what the earlier ones left in the buffers. */
static void forms(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    program p = {k, kit_pipeline_create(
                        k, &(kit_pipeline_params){KIT_SHADER(forms_vk12_comp), .binding_count = 3,
                                                  .bindings = {STORAGE, STORAGE, STORAGE}})};
    kit_buffer *a = addressed_buffer(k, "a", 4096), *b = addressed_buffer(k, "b", 64);
    kit_buffer *ring = addressed_buffer(k, "ring", 32), *gone = addressed_buffer(k, "gone", 64);
    kit_buffer *inner = bind_at(k, "inner", 256, a->memory, 1024);
    VkDeviceAddress at_a = address_of(k, a), at_b = address_of(k, b), at_ring = address_of(k, ring);
    kit_buffer *table = kit_buffer_create(k, &(kit_buffer_params){"table", 64, KIT_HOST});
    kit_buffer *copy = kit_buffer_create(k, &(kit_buffer_params){"copy", 64, KIT_HOST});
    kit_buffer *out = kit_buffer_create(k, &(kit_buffer_params){"out", sizeof(results), KIT_HOST});
    kit_buffer *identity = kit_buffer_create(k, &(kit_buffer_params){"identity", 64, KIT_HOST});
    const float ones[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    memcpy(identity->mapped, ones, sizeof ones);
    memset(out->mapped, 0, sizeof(results));
    uint64_t *entries = memset(table->mapped, 0, 64);
    memcpy((char *)entries + 3, &at_b, sizeof at_b);
    entries[2] = ~(at_a | UINT64_C(0xbeef) << 48 | 3);
    entries[3] = at_b - at_a;
    entries[4] = address_of(k, gone);
    p.set = kit_set(k, p.pipeline, (kit_descriptor[]){{table}, {out}, {identity}});

    static uint32_t in_a[1024], in_b[16];
    kit_pattern(in_a, sizeof in_a, 1);
    kit_pattern(in_b, sizeof in_b, 2);
    memcpy(in_a, (float[]){1, 2, 3, 4, 5, 6, 7, 8}, 32);
    VkDeviceAddress links[] = {at_ring + 16, at_a + 128, at_ring, at_b};
    p.cmd = kit_begin(k, k->graphics);
    vkCmdUpdateBuffer(p.cmd, a->handle, 0, sizeof in_a, in_a);
    vkCmdUpdateBuffer(p.cmd, b->handle, 0, sizeof in_b, in_b);
    vkCmdUpdateBuffer(p.cmd, ring->handle, 0, sizeof links, links);
    run_form(&p, COMPUTE, at_a, 0);
    run_form(&p, SPECIALIZED, at_b, 1);
    expect_advanced(&p, &in_b[1]);
    end_frame(&p);

    /* Out of one buffer into the one around it, and from before a buffer's start. */
    run_form(&p, PUSHED, address_of(k, inner), 100);
    expect_advanced(&p, &in_a[356]);
    run_form(&p, PUSHED, at_b - 64, 17);
    expect_advanced(&p, &in_b[1]);
    run_form(&p, UNALIGNED, 0, 1);
    expect_advanced(&p, &in_b[1]);
    run_form(&p, TAGGED, 0, 356);
    expect_advanced(&p, &in_a[356]);
    end_frame(&p);

    kit_buffer_destroy(k, gone);
    kit_buffer_destroy(k, inner);
    vkCmdCopyBuffer(p.cmd, table->handle, copy->handle, 1, &(VkBufferCopy){.size = 64});
    run_form(&p, COMPUTED, 0, 1);
    expect_advanced(&p, &in_b[1]);
    run_form(&p, RING, at_ring, 1);
    expect_advanced(&p, &in_a[33]);
    expect_advanced(&p, &in_b[1]);
    end_frame(&p);

    run_form(&p, PUSHED, at_a, 356);
    expect_advanced(&p, &in_a[356]);
    run_form(&p, MATRICES, at_a, 1);
    p.sum += in_a[8];
    in_a[8] += 5;
    end_frame(&p);

    results expected = {p.sum, .kept = at_b, .column = {2, 4, 6, 8}};
    memcpy(expected.copy, ones, sizeof ones);
    KIT_ASSERT(!memcmp(copy->mapped, table->mapped, 64));
    kit_expect_buffer(k, out, &expected, sizeof expected);
    kit_expect_buffer(k, a, in_a, sizeof in_a);
    kit_close(k);
}

/* Buffers take each other's addresses, on both sides of one that work in flight is using. */
static void in_flight(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_pipeline *pipeline = kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    VkDeviceMemory memory = addressed_buffer(k, "room", 16384)->memory;
    kit_buffer *used = bind_at(k, "used", 256, memory, 8192);
    VkFence fence = kit_fence(k);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, used->handle, 0, 256, 2);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    VkDeviceAddress address = address_of(k, used);
    uint32_t expected = 2;
    for (uint32_t i = 0; i < 1000; i++, expected = expected * 3 + 1)
        dispatch_at(cmd, pipeline, address);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    kit_submit(k->graphics, &(kit_submit_params){cmd, .fence = fence});
    for (uint32_t i = 0; i < 200; i++) {
        kit_buffer *passing = i % 2 ? addressed_buffer(k, NULL, 256 + i)
                                    : bind_at(k, NULL, 1024 + i, memory, i % 14 * UINT64_C(1024));
        address_of(k, passing);
        if (i % 3)
            kit_buffer_destroy(k, passing);
    }
    kit_wait(k, fence);
    kit_expect_buffer(k, used, (uint32_t[]){expected, 2}, 8);
    kit_close(k);
}

/* A buffer outlives its memory, whose addresses another may get. */
static void freed_memory(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_pipeline *pipeline = kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    for (uint32_t round = 0; round < 2; round++) {
        kit_buffer *buffer = addressed_buffer(k, "word", (1 << 20) - round * 256);
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        vkCmdFillBuffer(cmd, buffer->handle, 0, VK_WHOLE_SIZE, round);
        kit_bind(cmd, pipeline, VK_NULL_HANDLE);
        dispatch_at(cmd, pipeline, address_of(k, buffer));
        kit_run(k, k->graphics, cmd);
        kit_expect_buffer(k, buffer, &(uint32_t){round * 3 + 1}, 4);
        KIT_DESTROY(k, DEVICE_MEMORY, buffer->memory);
    }
    kit_close(k);
}

/* For a device whose addresses start at 0x3c000000, so that the floats 1 and 0 spell one. */
static void identity_matrix(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    const float ones[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    uint64_t lookalike;
    memcpy(&lookalike, ones, sizeof lookalike);
    kit_buffer *heap = addressed_buffer(k, "heap", 60 << 20);
    KIT_ASSERT(lookalike - address_of(k, heap) < heap->size);
    kit_buffer *written = kit_buffer_create(k, &(kit_buffer_params){"written", 64, KIT_HOST});
    kit_buffer *updated = kit_buffer_create(k, &(kit_buffer_params){"updated", 64});
    memcpy(written->mapped, ones, sizeof ones);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdUpdateBuffer(cmd, updated->handle, 0, sizeof ones, ones);
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, written, ones, sizeof ones);
    kit_expect_buffer(k, updated, ones, sizeof ones);
    kit_close(k);
}

/* For a device whose buffers need no alignment. */
static void barely_aligned(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    kit_buffer *room = addressed_buffer(k, "room", 4096);
    KIT_ASSERT(room->needs.alignment <= 4);
    address_of(k, bind_at(k, "odd", 64, room->memory, 4));
    kit_close(k);
}

/* The second dispatch on "raced" has no barrier before it. Nothing touches "idle" after frame 1. */
static void known_sources(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_pipeline *pipeline = kit_pipeline_create(k, &(kit_pipeline_params){advance_shader});
    kit_buffer *ordered = addressed_buffer(k, "ordered", 64);
    kit_buffer *raced = addressed_buffer(k, "raced", 64), *idle = addressed_buffer(k, "idle", 64);
    VkDeviceAddress at_ordered = address_of(k, ordered), at_raced = address_of(k, raced);
    address_of(k, idle);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, ordered->handle, 0, 64, 2);
    vkCmdFillBuffer(cmd, raced->handle, 0, 64, 3);
    vkCmdFillBuffer(cmd, idle->handle, 0, 64, 4);
    kit_run(k, k->graphics, cmd);
    cmd = kit_begin(k, k->graphics);
    kit_bind(cmd, pipeline, VK_NULL_HANDLE);
    dispatch_at(cmd, pipeline, at_ordered);
    dispatch_at(cmd, pipeline, at_ordered);
    kit_push(cmd, pipeline, &(VkDeviceAddress){at_ordered + 4}, 8); /* other bytes: no race */
    vkCmdDispatch(cmd, 1, 1, 1);
    dispatch_at(cmd, pipeline, at_raced);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_run(k, k->graphics, cmd);
    kit_expect_buffer(k, ordered, (uint32_t[]){22, 7, 2}, 12);
    kit_close(k);
}

const test_case form_cases[] = {
    {"forms", forms},
    {"in-flight", in_flight},
    {"freed-memory", freed_memory},
    {"identity-matrix", identity_matrix},
    {"barely-aligned", barely_aligned},
    {"known-sources", known_sources},
    {NULL},
};
