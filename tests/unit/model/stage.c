#include "tests/unit/model/stage.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

uint64_t stage_new_id(stage *on)
{
    return ++on->last_id;
}

void stage_feed(stage *on, vkt_command command, void *args)
{
    vkt_record record = {command,    command,     vkt_commands[command].flags, .call = ++on->calls,
                         .frame = 1, .args = args};
    vkt_objects_feed(on->objects, &record);
    if (on->schedule)
        vkt_schedule_feed(on->schedule, &record);
}

void stage_print(stage *on, const char *format, ...)
{
    size_t length = strlen(on->text);
    va_list values;
    va_start(values, format);
    vsnprintf(on->text + length, sizeof on->text - length, format, values);
    va_end(values);
}

VkCommandBuffer stage_begin(stage *on)
{
    on->commands = NEW_HANDLE(on, VkCommandBuffer);
    FEED(on, vkAllocateCommandBuffers, on->device,
         &(VkCommandBufferAllocateInfo){.commandPool = on->pool, .commandBufferCount = 1},
         &on->commands);
    RECORD(on, vkBeginCommandBuffer, &(VkCommandBufferBeginInfo){0});
    return on->commands;
}

void stage_restart(stage *on, const vkt_objects_options *options)
{
    vkt_objects_destroy(on->objects);
    *on = (stage){vkt_objects_create(options)};
    on->device = NEW_HANDLE(on, VkDevice);
    on->pool = NEW_HANDLE(on, VkCommandPool);
    FEED(on, vkCreateDevice, .pCreateInfo = &(VkDeviceCreateInfo){0}, .pDevice = &on->device);
    FEED(on, vkCreateCommandPool, on->device, &(VkCommandPoolCreateInfo){0},
         .pCommandPool = &on->pool);
    stage_begin(on);
}

int stage_open(void **state)
{
    *state = VKT_NEW(stage);
    stage_restart(*state, NULL);
    return 0;
}

int stage_close(void **state)
{
    stage *on = *state;
    vkt_schedule_destroy(on->schedule);
    vkt_objects_destroy(on->objects);
    free(on);
    return 0;
}

static void set_name(stage *on, VkObjectType type, uint64_t id, const char *name)
{
    FEED(on, vkSetDebugUtilsObjectNameEXT, on->device,
         &(VkDebugUtilsObjectNameInfoEXT){.objectType = type, id, name});
}

VkBuffer stage_buffer(stage *on, const char *name, VkDeviceSize size)
{
    VkBuffer buffer = NEW_HANDLE(on, VkBuffer);
    FEED(on, vkCreateBuffer, on->device,
         &(VkBufferCreateInfo){VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size},
         .pBuffer = &buffer);
    FEED(on, vktBufferFacts, buffer, {size, 1, 1});
    set_name(on, VK_OBJECT_TYPE_BUFFER, VKT_ID(buffer), name);
    return buffer;
}

VkImage stage_image(stage *on, const char *name, VkImageCreateInfo info)
{
    VkImage image = NEW_HANDLE(on, VkImage);
    info.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO;
    info.imageType = info.extent.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
    if (!info.format)
        info.format = VK_FORMAT_R8G8B8A8_UNORM;
    if (!info.extent.width)
        info.extent.width = info.extent.height = 16;
    FEED(on, vkCreateImage, on->device, &info, .pImage = &image);
    set_name(on, VK_OBJECT_TYPE_IMAGE, VKT_ID(image), name);
    return image;
}

VkImageView stage_view(stage *on, VkImage image, uint32_t first_layer, uint32_t layers)
{
    VkImageView view = NEW_HANDLE(on, VkImageView);
    VkImageViewCreateInfo info = {.image = image,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                  .subresourceRange = {~0u, 0, 1, first_layer, layers}};
    FEED(on, vkCreateImageView, on->device, &info, .pView = &view);
    return view;
}

static void print_letters(stage *on, uint32_t bits, const char *letters)
{
    stage_print(on, " ");
    for (size_t bit = 0; letters[bit]; bit++)
        if (bits >> bit & 1)
            stage_print(on, "%c", letters[bit]);
}

static void print_place(stage *on, const vkt_resource *resource, VkImageSubresourceRange range,
                        uint64_t offset, uint64_t size)
{
    stage_print(on, " %s", resource->object.name);
    if (!resource->is_image) {
        stage_print(on, " %" PRIu64 "+%" PRIu64, offset, size);
        return;
    }
    print_letters(on, range.aspectMask, "cdsm012");
    stage_print(on, ":%u+%u:%u+%u", range.baseMipLevel, range.levelCount, range.baseArrayLayer,
                range.layerCount);
}

static void print_layout(stage *on, char lead, VkImageLayout layout)
{
    vkt_name name = vkt_enum_name(&vkt_type_VkImageLayout, layout);
    char *suffix = strstr(name.text, "_OPTIMAL");
    if (suffix)
        *suffix = '\0';
    stage_print(on, "%c%s", lead, name.text + strlen("VK_IMAGE_LAYOUT_"));
}

static void print_access(stage *on, const vkt_step *step)
{
    const vkt_access *access = &step->access;
    stage_print(on, "%s", vkt_use_name(access->use));
    print_place(on, step->resource, access->range, access->offset, access->size);
    print_letters(on, access->flags, "RWEDKMB");
    if (access->is_image)
        print_layout(on, ' ', access->layout);
}

static void print_unresolved(stage *on, const vkt_access *access)
{
    stage_print(on, "unresolved %" PRIu64, access->offset);
    print_letters(on, access->flags, "RWEDKMBLA");
}

static void print_barrier(stage *on, const vkt_step *step)
{
    const vkt_barrier *barrier = &step->barrier;
    stage_print(on, step->kind == VKT_STEP_BARRIER ? "barrier" : "transition");
    if (step->resource)
        print_place(on, step->resource, barrier->range, barrier->offset, barrier->size);
    if (barrier->kind == VKT_BARRIER_IMAGE) {
        print_layout(on, ' ', barrier->old_layout);
        print_layout(on, '>', barrier->new_layout);
    }
    if (barrier->slice_count)
        stage_print(on, " slices %u+%u", barrier->first_slice, barrier->slice_count);
}

static void print_step(void *context, const vkt_step *step)
{
    if (step->kind == VKT_STEP_DISPATCH)
        return;
    static const char *const words[] = {
        [VKT_STEP_PASS_BEGIN] = "begin",  [VKT_STEP_PASS_END] = "end",
        [VKT_STEP_LABEL_END] = "unlabel", [VKT_STEP_EVENT_SET] = "set",
        [VKT_STEP_EVENT_RESET] = "reset", [VKT_STEP_REFERENCE] = "secondary",
    };
    stage *on = context;
    if (step->kind == VKT_STEP_ACCESS)
        print_access(on, step);
    else if (step->kind == VKT_STEP_BARRIER || step->kind == VKT_STEP_PASS_TRANSITION)
        print_barrier(on, step);
    else if (step->kind == VKT_STEP_UNRESOLVED_ACCESS)
        print_unresolved(on, &step->access);
    else if (step->kind == VKT_STEP_LABEL_BEGIN)
        stage_print(on, "label %s", step->label);
    else if (words[step->kind])
        stage_print(on, "%s", words[step->kind]);
    else
        stage_print(on, "queries %u+%u", step->queries.first, step->queries.count);
    stage_print(on, "\n");
}

void stage_expect(stage *on, const char *expected)
{
    on->text[0] = '\0';
    vkt_execute(on->objects, VKT_ID(on->commands), print_step, on);
    assert_string_equal(on->text, expected);
}
