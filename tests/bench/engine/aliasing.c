/* aliasing IMAGES FRAMES PLACES: a frame graph's transient heap. Each frame makes its images anew
 * at a few places of one allocation, and fills one after another. */
#include "tests/bench/engine/engine.h"

void run_aliasing(engine *e)
{
    const VkDeviceSize spacing = 1 << 20;
    uint32_t count = engine_argument(e, 0, 500), frames = engine_argument(e, 1, 100);
    uint32_t places = engine_argument(e, 2, 20);
    KIT_ASSERT(places);
    VkMemoryRequirements needs = {places * spacing, 1, e->target->needs.memoryTypeBits};
    VkDeviceMemory heap = kit_allocate(e->k, needs, KIT_DEVICE, NULL);
    texture *images = kit_scratch(e->k, count * sizeof *images);
    for (uint32_t frame = 0; frame < frames; frame++) {
        for (uint32_t i = 0; i < count; i++) {
            images[i] = (texture){.image.memory = heap, .offset = i % places * spacing};
            engine_create_texture(e, &images[i], 32 + 8 * (i % 7), 1);
        }
        engine_begin(e->cmd);
        for (uint32_t i = 0; i < count; i++)
            engine_clear(e->cmd, &images[i].image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        engine_submit(e, e->cmd);
        engine_present(e);
        for (uint32_t i = 0; i < count; i++)
            engine_destroy_texture(e, &images[i]);
    }
}
