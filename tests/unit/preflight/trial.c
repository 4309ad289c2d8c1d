#include "tests/unit/preflight/trial.h"

#include "format/container/reader.h"
#include "model/device/note.h"

#include <string.h>
#include <unistd.h>

trial *trial_begin(const char *enabled, const char *offered)
{
    trial *t = VKT_NEW(trial);
    t->adapter_list = vkt_adapter_list;
    t->captured = made_up_facts(VK_API_VERSION_1_3, enabled);
    t->target = made_up_facts(VK_API_VERSION_1_3, offered);
    t->device_info = made_up_device_info(enabled, &t->arena);
    const char *folder = getenv("TMPDIR");
    t->path = vkt_sprintf("%s/vktrail-preflight-%d.vkt", folder ? folder : "/tmp", (int)getpid());
    return t;
}

static void write_device(trial *t)
{
    if (t->writer)
        return;
    t->writer = vkt_writer_open(t->path, NULL, &t->error);
    vkt_args_vktDeviceFacts note = {VKT_HANDLE(VkPhysicalDevice, 1)};
    assert_true(t->writer && vkt_facts_to_note(&t->captured, &note, &t->arena));
    trial_call(t, VKT_CMD_vktDeviceFacts, &note);
    CALL(t, vkCreateDevice, note.physicalDevice, t->device_info, .pDevice = &(VkDevice){DEVICE});
}

uint64_t trial_call(trial *t, vkt_command command, const void *args)
{
    write_device(t);
    assert_true(vkt_writer_add(t->writer, command, args));
    return t->calls += !(vkt_commands[command].flags & VKT_IS_NOTE);
}

uint64_t trial_image(trial *t, uint64_t id, VkFormat format, VkImageUsageFlags usage)
{
    VkImage image = VKT_HANDLE(VkImage, id);
    VkDeviceMemory memory = VKT_HANDLE(VkDeviceMemory, id + 1000);
    uint64_t call = CALL(t, vkCreateImage, DEVICE,
                         INFO(VkImageCreateInfo, IMAGE_CREATE_INFO, .imageType = VK_IMAGE_TYPE_2D,
                              format, {16, 16, 1}, 1, 1, 1, .usage = usage),
                         .pImage = &image);
    CALL(t, vkAllocateMemory, DEVICE, INFO(VkMemoryAllocateInfo, MEMORY_ALLOCATE_INFO, NULL, 4096),
         .pMemory = &memory);
    CALL(t, vkBindImageMemory, DEVICE, image, memory);
    return call;
}

void trial_run(trial *t)
{
    write_device(t);
    if (vkt_writer_commit(t->writer))
        t->trace = vkt_trace_open(t->path, &t->error);
    unlink(t->path);
    t->preflight = vkt_preflight_create(&(vkt_preflight_params){&t->target});
    t->adapters = vkt_adapters_create(t->adapter_list, t->preflight, &t->call_arena);
    if (t->trace)
        vkt_adapters_check(t->adapters, t->trace, NULL, &t->error);
    assert_string_equal(t->error.message, "");
}

const char *trial_expect(const trial *t, vkt_verdict verdict, const char *subject, uint64_t call)
{
    size_t count;
    const vkt_preflight_item *items = vkt_preflight_items(t->preflight, &count);
    for (size_t i = 0; i < count; i++)
        if (items[i].verdict == verdict && strstr(items[i].subject, subject) &&
            items[i].call == call)
            return items[i].message;
    vkt_preflight_write_text(t->preflight, ADAPTATION, stderr);
    fail_msg("nothing with verdict %d is about %s at call %d", verdict, subject, (int)call);
    return NULL;
}

void trial_expect_counts(const trial *t, size_t obstacles, size_t cautions)
{
    if (vkt_preflight_count(t->preflight, OBSTACLE) == obstacles &&
        vkt_preflight_count(t->preflight, CAUTION) == cautions)
        return;
    vkt_preflight_write_text(t->preflight, CAUTION, stderr);
    fail_msg("%zu obstacles and %zu cautions were expected", obstacles, cautions);
}

static bool take(void *context, vkt_record *call)
{
    trial *t = context;
    vkt_record kept = *call;
    kept.args = vkt_args_copy(call->command, call->args, &t->arena);
    VKT_PUSH(t->made, kept);
    return true;
}

size_t trial_replay(trial *t)
{
    size_t adapted = 0;
    t->made.count = 0;
    vkt_reader *reader = vkt_reader_open(t->trace, &(vkt_reader_params){0}, &t->error);
    vkt_adapters_begin(t->adapters, NULL, take, t);
    for (vkt_record *record; (record = vkt_reader_next(reader));) {
        if (record->flags & VKT_IS_NOTE)
            continue;
        bool is_adapted = vkt_adapters_commands(t->adapters)[record->command];
        adapted += is_adapted;
        assert_true(is_adapted ? vkt_adapters_rewrite(t->adapters, record) : take(t, record));
    }
    vkt_adapters_end(t->adapters);
    assert_true(vkt_reader_close(reader));
    return adapted;
}

void *trial_adapted(trial *t, uint64_t call)
{
    trial_replay(t);
    VKT_EACH (made, t->made)
        if (made->call == call)
            return made->args;
    return NULL;
}

void trial_end(trial *t)
{
    vkt_adapters_destroy(t->adapters);
    VKT_ARRAY_FREE(t->made);
    vkt_arena_free(&t->call_arena);
    vkt_preflight_destroy(t->preflight);
    vkt_trace_close(t->trace);
    vkt_facts_free(&t->captured);
    vkt_facts_free(&t->target);
    vkt_arena_free(&t->arena);
    free(t->path);
    free(t);
}
