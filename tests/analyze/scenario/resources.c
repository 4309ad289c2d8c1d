/* Verbs that make, bind, fill and destroy memory, buffers, images and views. */
#include "tests/analyze/scenario/scenario.h"

#include <string.h>

static void allocate(scenario *s, thing *owner, VkDeviceSize size, const line *l)
{
    bool is_cached = option(l, "cached", NULL), is_host = is_cached || option(l, "host", NULL);
    owner->memory = kit_allocate(s->k, (VkMemoryRequirements){size, 1, UINT32_MAX},
                                 is_cached ? KIT_CACHED
                                 : is_host ? KIT_HOST
                                           : KIT_DEVICE,
                                 NULL);
    owner->mapped = is_host ? kit_map(s->k, owner->memory) : NULL;
}

/* memory NAME [size=] [host|cached] */
static void make_memory(scenario *s, const line *l)
{
    thing *memory = thing_add(s, operand(l, 1));
    allocate(s, memory, number(l, "size", 1 << 20), l);
    KIT_NAME(s->k, DEVICE_MEMORY, memory->memory, memory->name);
}

/* Chooses memory by [in=MEMORY [at=OFFSET] [after=RESOURCE]], or else allocates it by [host]. */
static void place(scenario *s, thing *resource, VkMemoryRequirements needs, const line *l)
{
    resource->size = needs.size;
    if (!option(l, "in", NULL)) {
        allocate(s, resource, needs.size, l);
        return;
    }
    const thing *memory = thing_named(s, option(l, "in", ""));
    const thing *before = thing_find(s, option(l, "after", ""));
    resource->memory = memory->memory;
    resource->offset = number(l, "at", 0);
    if (before)
        resource->offset += kit_align(before->offset + before->size, needs.alignment);
    resource->mapped = memory->mapped ? memory->mapped + resource->offset : NULL;
}

/* buffer NAME [size=] [concurrent] [sparse] PLACE */
static void make_buffer(scenario *s, const line *l)
{
    thing *made = thing_add(s, operand(l, 1));
    bool is_sparse = option(l, "sparse", NULL);
    made->buffer = kit_buffer_create(
        s->k,
        &(kit_buffer_params){
            made->name, number(l, "size", 4096), KIT_UNBOUND,
            VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT,
            is_sparse ? VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT
                      : 0,
            option(l, "concurrent", NULL)});
    if (is_sparse)
        return;
    place(s, made, made->buffer->needs, l);
    KIT_CHECK(vkBindBufferMemory(s->k->device, made->buffer->handle, made->memory, made->offset));
}

static void bind_planes(scenario *s, thing *image, const line *l)
{
    VkDeviceSize offset = 0;
    VkBindImagePlaneMemoryInfo planes[2];
    VkBindImageMemoryInfo binds[2];
    place(s, image, (VkMemoryRequirements){1 << 20, 4096}, l);
    for (uint32_t i = 0; i < 2; i++, offset += 1 << 16) {
        planes[i] = (VkBindImagePlaneMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO,
                                                 NULL, VK_IMAGE_ASPECT_PLANE_0_BIT << i};
        binds[i] =
            (VkBindImageMemoryInfo){VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &planes[i],
                                    image->image->handle, image->memory, image->offset + offset};
    }
    KIT_CHECK(vkBindImageMemory2(s->k->device, 2, binds));
}

/* image NAME [format=] [side=] [mips=] [layers=] [depth=] [samples=] [usage=] [flags=] [linear]
 * [preinitialized] [concurrent] PLACE. The two planes of a disjoint image lie 64 KiB apart. */
static void make_image(scenario *s, const line *l)
{
    thing *made = thing_add(s, operand(l, 1));
    const char *format = option(l, "format", "R8G8B8A8_UNORM");
    made->is_linear = option(l, "linear", NULL);
    const char *usage = format[0] == 'D' ? "SAMPLED+DEPTH_STENCIL_ATTACHMENT+INPUT_ATTACHMENT"
                        : format[0] == 'G' || made->is_linear
                            ? "SAMPLED"
                            : "SAMPLED+STORAGE+COLOR_ATTACHMENT+INPUT_ATTACHMENT";
    kit_image_params params = {.name = made->name,
                               .width = number(l, "side", 16),
                               .height = number(l, "side", 16),
                               .format = constant(&vkt_type_VkFormat, "VK_FORMAT_", format),
                               .usage = constant(&vkt_type_VkImageUsageFlagBits, "VK_IMAGE_USAGE_",
                                                 option(l, "usage", usage)),
                               .mips = number(l, "mips", 1),
                               .layers = number(l, "layers", 1),
                               .depth = number(l, "depth", 1),
                               .samples = number(l, "samples", 1),
                               .flags = constant(&vkt_type_VkImageCreateFlagBits,
                                                 "VK_IMAGE_CREATE_", option(l, "flags", "")),
                               .memory = KIT_UNBOUND,
                               .linear = made->is_linear,
                               .preinitialized = option(l, "preinitialized", NULL),
                               .concurrent = option(l, "concurrent", NULL)};
    made->image = kit_image_create(s->k, &params);
    made->samples = params.samples;
    made->usage = params.usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    if (params.flags & VK_IMAGE_CREATE_DISJOINT_BIT) {
        bind_planes(s, made, l);
    } else if (!option(l, "unbound", NULL)) {
        place(s, made, made->image->needs, l);
        KIT_CHECK(vkBindImageMemory(s->k->device, made->image->handle, made->memory, made->offset));
    }
}

/* view NAME RESOURCE [type=] [bgra] RANGE */
static void make_view(scenario *s, const line *l)
{
    const thing *viewed = thing_named(s, operand(l, 2));
    thing *view = thing_add(s, operand(l, 1));
    if (viewed->buffer) {
        VkBufferViewCreateInfo info = {
            VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .buffer = viewed->buffer->handle,
            .format = VK_FORMAT_R8G8B8A8_UNORM, .offset = number(l, "offset", 0),
            .range = number(l, "size", VK_WHOLE_SIZE)};
        KIT_CHECK(vkCreateBufferView(s->k->device, &info, NULL, &view->texels));
        KIT_OWN(s->k, BUFFER_VIEW, view->texels);
        return;
    }
    VkImageViewCreateInfo info = {
        VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = viewed->image->handle,
        .viewType = constant(&vkt_type_VkImageViewType, "VK_IMAGE_VIEW_TYPE_",
                             option(l, "type", "2D_ARRAY")),
        .format = viewed->image->format, .subresourceRange = range_of(l, viewed->image)};
    if (option(l, "bgra", NULL))
        info.components = (VkComponentMapping){VK_COMPONENT_SWIZZLE_B, .b = VK_COMPONENT_SWIZZLE_R};
    KIT_CHECK(vkCreateImageView(s->k->device, &info, NULL, &view->view));
    KIT_OWN(s->k, IMAGE_VIEW, view->view);
    KIT_NAME(s->k, IMAGE_VIEW, view->view, view->name);
    view->image = viewed->image;
    view->samples = viewed->samples;
    view->usage = viewed->usage;
    view->view_layers = VKT_MIN(info.subresourceRange.layerCount, viewed->image->all.layerCount);
}

/* host-write RESOURCE [offset=] [size=]: bytes that differ from any written before. */
static void host_write(scenario *s, const line *l)
{
    const thing *target = thing_named(s, operand(l, 1));
    KIT_ASSERT(target->mapped);
    s->host_byte = s->host_byte % 255 + 1;
    memset(target->mapped + number(l, "offset", 0), s->host_byte,
           number(l, "size", target->buffer ? target->buffer->size : 1024));
}

/* flush RESOURCE: all of its memory. */
static void flush(scenario *s, const line *l)
{
    VkMappedMemoryRange range = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL,
                                 thing_named(s, operand(l, 1))->memory, 0, VK_WHOLE_SIZE};
    KIT_CHECK(vkFlushMappedMemoryRanges(s->k->device, 1, &range));
}

/* destroy NAME */
static void destroy(scenario *s, const line *l)
{
    const thing *victim = thing_named(s, operand(l, 1));
    if (victim->view)
        KIT_DESTROY(s->k, IMAGE_VIEW, victim->view);
    else if (victim->texels)
        KIT_DESTROY(s->k, BUFFER_VIEW, victim->texels);
    else if (victim->image)
        KIT_DESTROY(s->k, IMAGE, victim->image->handle);
    else if (victim->buffer)
        KIT_DESTROY(s->k, BUFFER, victim->buffer->handle);
    else
        KIT_DESTROY(s->k, DEVICE_MEMORY, victim->memory);
}

/* bind-sparse BUFFER [in=MEMORY] [at=] [offset=] size= */
static void bind_sparse(scenario *s, const line *l)
{
    const thing *memory = thing_find(s, option(l, "in", ""));
    VkSparseMemoryBind bind = {number(l, "offset", 0), number(l, "size", 0),
                               memory ? memory->memory : VK_NULL_HANDLE, number(l, "at", 0)};
    VkSparseBufferMemoryBindInfo buffer = {thing_named(s, operand(l, 1))->buffer->handle, 1, &bind};
    VkBindSparseInfo info = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1,
                             .pBufferBinds = &buffer};
    KIT_CHECK(vkQueueBindSparse(s->k->graphics.handle, 1, &info, VK_NULL_HANDLE));
    KIT_CHECK(vkQueueWaitIdle(s->k->graphics.handle));
}

/* acquire NAME [signal=SEMAPHORE]: without one, the host waits for the image. */
static void acquire(scenario *s, const line *l)
{
    thing *image = thing_add(s, operand(l, 1));
    VkSemaphore signal = semaphore_of(s, option(l, "signal", NULL), &(uint64_t){0});
    uint32_t index = 0;
    if (signal)
        KIT_CHECK(vkAcquireNextImageKHR(s->k->device, s->window->swapchain, UINT64_MAX, signal,
                                        VK_NULL_HANDLE, &index));
    image->image = signal ? &s->window->images[index] : kit_acquire(s->k, s->window);
    KIT_ASSERT(image->image);
    KIT_NAME(s->k, IMAGE, image->image->handle, image->name);
}

/* present IMAGE [wait=SEMAPHORE] */
static void present(scenario *s, const line *l)
{
    uint32_t index = thing_named(s, operand(l, 1))->image - s->window->images;
    VkSemaphore wait = semaphore_of(s, option(l, "wait", NULL), &(uint64_t){0});
    VkPresentInfoKHR info = {
        VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, NULL, !!wait, &wait, 1, &s->window->swapchain, &index};
    vkQueuePresentKHR(s->k->graphics.handle, &info);
}

const verb resource_verbs[] = {
    {"memory", make_memory},
    {"buffer", make_buffer},
    {"image", make_image},
    {"view", make_view},
    {"host-write", host_write},
    {"destroy", destroy},
    {"bind-sparse", bind_sparse},
    {"acquire", acquire},
    {"present", present},
    {"flush", flush},
    {0},
};
