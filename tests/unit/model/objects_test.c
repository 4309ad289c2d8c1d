/* Lifetimes, bindings, and the order in which batches run. */
#include "tests/unit/model/stage.h"

#include <inttypes.h>

static void print_binding(stage *on, char sign, const vkt_resource *resource,
                          const vkt_binding *binding)
{
    stage_print(on, "%c%s[%" PRIu64 "]=%" PRIu64 "+%" PRIu64 " ", sign, resource->object.name,
                binding->resource_offset, binding->offset, binding->size);
}

static void on_bound(void *context, vkt_resource *resource, const vkt_binding *binding)
{
    print_binding(context, '+', resource, binding);
}

static void on_unbound(void *context, vkt_resource *resource, const vkt_binding *binding)
{
    print_binding(context, '-', resource, binding);
}

static void expect_text(stage *on, const char *expected)
{
    assert_string_equal(on->text, expected);
    on->text[0] = '\0';
}

static VkDeviceMemory watch_memory(stage *on)
{
    stage_restart(on,
                  &(vkt_objects_options){.context = on, .bound = on_bound, .unbound = on_unbound});
    VkDeviceMemory memory = NEW_HANDLE(on, VkDeviceMemory);
    FEED(on, vkAllocateMemory, on->device, &(VkMemoryAllocateInfo){.allocationSize = 1000},
         .pMemory = &memory);
    return memory;
}

static void a_binding_ends_with_either_side(void **state)
{
    stage *on = *state;
    VkDeviceMemory memory = watch_memory(on);
    VkBuffer a = stage_buffer(on, "a", 10), b = stage_buffer(on, "b", 20);
    FEED(on, vkBindBufferMemory, on->device, a, memory, 100);
    FEED(on, vkBindBufferMemory2, on->device, 2,
         (VkBindBufferMemoryInfo[]){{.buffer = b, memory, 200}, {.buffer = a, memory, 300}});
    expect_text(on, "+a[0]=100+10 +b[0]=200+20 ");
    FEED(on, vkDestroyBuffer, on->device, a);
    FEED(on, vkFreeMemory, on->device, memory);
    expect_text(on, "-a[0]=100+10 -b[0]=200+20 ");
    assert_int_equal(vkt_objects_resource(on->objects, VKT_ID(b))->bindings.count, 0);
}

static void bind_sparse(stage *on, VkBuffer buffer, VkSparseMemoryBind bind)
{
    VkBindSparseInfo info = {.bufferBindCount = 1,
                             &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind}};
    vkt_objects_bind_sparse(on->objects, &info, 0);
}

static void a_sparse_bind_splits_what_it_covers(void **state)
{
    stage *on = *state;
    VkDeviceMemory memory = watch_memory(on);
    VkBuffer buffer = stage_buffer(on, "s", 400);
    bind_sparse(on, buffer, (VkSparseMemoryBind){0, 400, memory, 500});
    bind_sparse(on, buffer, (VkSparseMemoryBind){100, 100, memory, 0});
    expect_text(on, "+s[0]=500+400 -s[0]=500+400 +s[0]=500+100 +s[200]=700+200 +s[100]=0+100 ");
    bind_sparse(on, buffer, (VkSparseMemoryBind){0, 400});
    const vkt_memory *allocation =
        vkt_objects_find(on->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, VKT_ID(memory));
    assert_int_equal(allocation->resources.count, 0);
}

static void children_go_down_with_their_parents(void **state)
{
    stage *on = *state;
    VkSwapchainKHR swapchain = NEW_HANDLE(on, VkSwapchainKHR);
    VkImage images[] = {NEW_HANDLE(on, VkImage), NEW_HANDLE(on, VkImage)};
    VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     .imageFormat = VK_FORMAT_B8G8R8A8_SRGB,
                                     .imageExtent = {40, 30}};
    FEED(on, vkCreateSwapchainKHR, on->device, &info, .pSwapchain = &swapchain);
    for (uint32_t count = 1; count <= 2; count++)
        FEED(on, vkGetSwapchainImagesKHR, on->device, swapchain, &count, images);
    const vkt_resource *second = vkt_objects_resource(on->objects, VKT_ID(images[1]));
    assert_true(second->swapchain_index == 1 && second->shape.extent.width == 40);
    assert_int_equal(second->object.device, VKT_ID(on->device));
    FEED(on, vkDestroySwapchainKHR, on->device, swapchain);
    assert_null(vkt_objects_resource(on->objects, VKT_ID(images[1])));
    FEED(on, vkDestroyDevice, on->device);
    assert_null(vkt_objects_find(on->objects, VK_OBJECT_TYPE_UNKNOWN, VKT_ID(on->commands)));
}

/* A batch's fence serves as its name. */
static void on_batch(void *context, const vkt_scheduled_batch *batch)
{
    stage_print(context, "%c", (char)batch->fence);
}

static VkSemaphore create_semaphore(stage *on, VkSemaphoreType kind)
{
    VkSemaphore semaphore = NEW_HANDLE(on, VkSemaphore);
    VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, kind, 1};
    FEED(on, vkCreateSemaphore, on->device, &(VkSemaphoreCreateInfo){.pNext = &type},
         .pSemaphore = &semaphore);
    return semaphore;
}

static void submit(stage *on, char name, uint64_t queue, VkSemaphore wait, uint64_t wait_value,
                   VkSemaphore signal, uint64_t signal_value)
{
    VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                            NULL,
                                            !!wait,
                                            &wait_value,
                                            !!signal,
                                            &signal_value};
    VkSubmitInfo info = {
        VK_STRUCTURE_TYPE_SUBMIT_INFO,    &values, !!wait, &wait, &(VkPipelineStageFlags){0},
        .signalSemaphoreCount = !!signal, &signal};
    FEED(on, vkQueueSubmit, VKT_HANDLE(VkQueue, queue), 1, &info, VKT_HANDLE(VkFence, name));
}

static void a_wait_before_its_signal_holds_its_queue_back(void **state)
{
    stage *on = *state;
    on->schedule = vkt_schedule_create(on->objects, on_batch, on);
    VkSemaphore timeline = create_semaphore(on, VK_SEMAPHORE_TYPE_TIMELINE);
    VkSemaphore binary = create_semaphore(on, VK_SEMAPHORE_TYPE_BINARY), none = VK_NULL_HANDLE;
    submit(on, 'a', 1, timeline, 1, none, 0);
    submit(on, 'b', 1, timeline, 3, none, 0);
    uint64_t held = on->calls;
    submit(on, 'c', 1, none, 0, binary, 0);
    submit(on, 'd', 2, binary, 0, none, 0);
    submit(on, 'e', 3, none, 0, timeline, 2);
    expect_text(on, "ae");
    assert_int_equal(vkt_schedule_oldest_held(on->schedule), held);
    FEED(on, vkSignalSemaphore, on->device, &(VkSemaphoreSignalInfo){.semaphore = timeline, 3});
    expect_text(on, "bcd");
    assert_int_equal(vkt_schedule_semaphore_value(on->schedule, VKT_ID(timeline)), 3);
    assert_int_equal(vkt_schedule_semaphore_value(on->schedule, VKT_ID(binary)), 0);
}

static void what_the_host_saw_complete_has_run(void **state)
{
    stage *on = *state;
    on->schedule = vkt_schedule_create(on->objects, on_batch, on);
    VkSemaphore imported = create_semaphore(on, VK_SEMAPHORE_TYPE_TIMELINE), none = VK_NULL_HANDLE;
    submit(on, 'a', 1, imported, 5, none, 0);
    submit(on, 'b', 1, none, 0, none, 0);
    submit(on, 'c', 1, imported, 6, none, 0);
    FEED(on, vkGetFenceStatus, on->device, VKT_HANDLE(VkFence, 'b'));
    expect_text(on, "ab");
    vkt_schedule_flush(on->schedule);
    expect_text(on, "c");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STAGE_TEST(a_binding_ends_with_either_side),
        STAGE_TEST(a_sparse_bind_splits_what_it_covers),
        STAGE_TEST(children_go_down_with_their_parents),
        STAGE_TEST(a_wait_before_its_signal_holds_its_queue_back),
        STAGE_TEST(what_the_host_saw_complete_has_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
