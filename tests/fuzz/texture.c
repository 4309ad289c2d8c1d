/* The input is a format's place among those that can be decoded, a width less one, and blocks. */
#include "base/memory.h"
#include "replay/decode/decode.h"
#include "tests/fuzz/support.h"

static VkFormat format_at(uint8_t place)
{
    for (uint32_t i = 0;; i = (i + 1) % vkt_texel_format_count)
        if (vkt_decoded_format(vkt_texel_formats[i].format) && !place--)
            return vkt_texel_formats[i].format;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size < 2)
        return 0;
    const vkt_texel_format *format = vkt_texel_format_of(format_at(bytes[0]));
    VkExtent2D extent = {bytes[1] + 1u};
    size_t across = (extent.width + format->block.width - 1) / format->block.width;
    size_t rows = (size - 2) / (across * format->block_bytes);
    if (!rows)
        return 0;
    extent.height = (uint32_t)(rows * format->block.height - size % format->block.height);
    /* Both are of the exact size, so that the sanitizer sees any step outside. */
    void *blocks = vkt_memdup(bytes + 2, rows * across * format->block_bytes);
    void *texels = vkt_alloc((size_t)extent.width * extent.height,
                             vkt_texel_format_of(vkt_decoded_format(format->format))->block_bytes);
    if (!vkt_decode_rectangle(format->format, blocks, extent, texels, &(vkt_error){0}))
        abort();
    free(texels);
    free(blocks);
    return 0;
}
