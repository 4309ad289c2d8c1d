#include "model/state/presentables.h"

#include "model/calls/memory_binds.h"
#include "model/state/contents.h"
#include "model/state/layouts.h"

static uint64_t key_of(uint64_t swapchain, uint32_t index)
{
    return swapchain << 16 ^ index;
}

/* They differ only in a damaged trace. */
static bool are_alike(const vkt_resource_state *a, const vkt_resource_state *b)
{
    return a->shape.aspects == b->shape.aspects && a->shape.mips == b->shape.mips &&
           a->shape.layers == b->shape.layers && a->is_sliced == b->is_sliced;
}

static void copy_state(vkt_state *state, const vkt_region *from, vkt_resource_state *to)
{
    vkt_region alias = {to, from->range};
    vkt_layouts_copy(state, from, &alias);
    vkt_contents_copy(state, from, &alias);
}

void vkt_presentables_add(vkt_state *state, vkt_resource_state *image)
{
    uint64_t key = key_of(image->model->swapchain, image->model->swapchain_index);
    vkt_resource_state *first = vkt_map_get(&state->presentables, key);
    if (!key || image->next_presentable || (first && !are_alike(first, image)))
        return;
    image->presentable_key = key;
    image->next_presentable = first ? first->next_presentable : image;
    if (first) {
        first->next_presentable = image;
        vkt_region whole = vkt_region_whole(first);
        copy_state(state, &whole, image);
    }
    /* A program that binds an image means to use that one, so a present is taken to read it. */
    if (!first || image->model->object.parent != image->model->swapchain)
        vkt_map_put(&state->presentables, key, image);
}

void vkt_presentables_remove(vkt_state *state, vkt_resource_state *image)
{
    vkt_resource_state *before = image->next_presentable;
    if (!before)
        return;
    while (before->next_presentable != image)
        before = before->next_presentable;
    before->next_presentable = image->next_presentable;
    if (before == image)
        vkt_map_remove(&state->presentables, image->presentable_key);
    else if (vkt_map_get(&state->presentables, image->presentable_key) == image)
        vkt_map_put(&state->presentables, image->presentable_key, before);
}

void vkt_presentables_share(vkt_state *state, const vkt_region *region)
{
    for (vkt_resource_state *other = region->resource->next_presentable;
         other && other != region->resource; other = other->next_presentable)
        copy_state(state, region, other);
}

void vkt_presentables_feed(vkt_state *state, const vkt_record *record)
{
    vkt_memory_bind bind;
    for (uint32_t i = 0; vkt_memory_bind_of(record->command, record->args, i, &bind); i++) {
        const vkt_resource *image =
            vkt_objects_find(state->objects, VK_OBJECT_TYPE_IMAGE, bind.resource);
        if (image && image->swapchain)
            vkt_presentables_add(state, vkt_state_of(image));
    }
}

vkt_resource_state *vkt_state_swapchain_image(const vkt_state *state, VkSwapchainKHR swapchain,
                                              uint32_t index)
{
    return vkt_map_get(&state->presentables, key_of(VKT_ID(swapchain), index));
}
