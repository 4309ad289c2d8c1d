/* ASTC, by Arm's astcenc. It is opened at run time: its header is C++, and its name differs between
 * Debian 12 and 13, both of which one build has to run on. */
#include "base/map.h"
#include "base/memory.h"
#include "replay/decode/blocks.h"

#include <dlfcn.h>

/* What astcenc.h declares alike in those versions. */
enum {
    PROFILE_LDR_SRGB = 0,
    PROFILE_LDR = 1,
    PROFILE_HDR = 3,
    TYPE_U8 = 0,
    TYPE_F16 = 1,
    FLAG_DECOMPRESS_ONLY = 1 << 4,
};

typedef struct astc_image {
    unsigned width, height, depth;
    int type;
    void **slices;
} astc_image;

/* Only the library looks inside. It has about 120 bytes. */
typedef struct astc_config {
    max_align_t room[32];
} astc_config;

static struct {
    int (*config_init)(int profile, unsigned x, unsigned y, unsigned z, float quality,
                       unsigned flags, astc_config *config);
    int (*context_alloc)(const astc_config *config, unsigned threads, void **context);
    int (*decompress_image)(void *context, const void *blocks, size_t size, astc_image *image,
                            const int swizzle[4], unsigned thread);
    int (*decompress_reset)(void *context);
    const char *(*get_error_string)(int status);
    bool is_loaded;
    vkt_map contexts; /* by format; kept, as each takes milliseconds to make */
} astcenc;

bool vkt_astc_load(vkt_error *error)
{
    static const char *const names[] = {"libastcenc.so.5d", "libastcenc.so.3d"};
    for (size_t i = 0; !astcenc.is_loaded && i < VKT_COUNT(names); i++) {
        void *library = dlopen(names[i], RTLD_NOW | RTLD_LOCAL);
#define FIND(name) (*(void **)&astcenc.name = dlsym(library, "astcenc_" #name))
        astcenc.is_loaded = library && FIND(config_init) && FIND(context_alloc) &&
                            FIND(decompress_image) && FIND(decompress_reset) &&
                            FIND(get_error_string);
#undef FIND
    }
    return astcenc.is_loaded ||
           vkt_fail(error, VKT_CANNOT_REPLAY,
                    "decoding ASTC needs astcenc: install libastcenc5d or libastcenc3d");
}

static int find_context(const vkt_texel_format *format, void **context)
{
    if ((*context = vkt_map_get(&astcenc.contexts, format->format)))
        return 0;
    int profile = format->compression == VKT_COMPRESSION_ASTC_HDR     ? PROFILE_HDR
                  : format->components[0].numeric == VKT_NUMERIC_SRGB ? PROFILE_LDR_SRGB
                                                                      : PROFILE_LDR;
    astc_config config;
    int status = astcenc.config_init(profile, format->block.width, format->block.height, 1, 0,
                                     FLAG_DECOMPRESS_ONLY, &config);
    if (!status && !(status = astcenc.context_alloc(&config, 1, context)))
        vkt_map_put(&astcenc.contexts, format->format, *context);
    return status;
}

bool vkt_astc_decode(const vkt_texel_format *format, const void *blocks, VkExtent2D extent,
                     void *texels, vkt_error *error)
{
    static const int rgba[4] = {0, 1, 2, 3};
    if (!vkt_astc_load(error))
        return false;
    vkt_footprint rows = vkt_footprint_of(format->format, VK_IMAGE_ASPECT_COLOR_BIT,
                                          (VkExtent3D){extent.width, extent.height, 1}, 1, 0, 0);
    bool is_hdr = format->compression == VKT_COMPRESSION_ASTC_HDR;
    size_t texel_row = (size_t)extent.width * (is_hdr ? 8 : 4);
    void *context;
    int status = find_context(format, &context);
    /* A row of blocks at a time, since the library counts bytes in 32 bits. */
    for (uint32_t row = 0; !status && row < rows.rows; row++) {
        uint32_t top = row * format->block.height;
        void *first = (uint8_t *)texels + top * texel_row;
        astc_image image = {extent.width, VKT_MIN(format->block.height, extent.height - top), 1,
                            is_hdr ? TYPE_F16 : TYPE_U8, &first};
        status = astcenc.decompress_image(context, (const uint8_t *)blocks + row * rows.row_bytes,
                                          rows.row_bytes, &image, rgba, 0);
        astcenc.decompress_reset(context);
    }
    return !status || vkt_fail(error, VKT_CANNOT_REPLAY, "astcenc cannot decode %s: %s",
                               format->name, astcenc.get_error_string(status));
}
