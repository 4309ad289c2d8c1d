/* A small frame-graph renderer, to try vktrail on. Start reading at renderer.h. */
#include "samples/framegraph/variants.h"

#include <getopt.h>
#include <stdlib.h>

#define HEADLESS_FRAMES 60

typedef struct options {
    bool headless, ray_traced;
    uint32_t frames; /* 0 for no limit */
    VkExtent2D size;
    const char *picture;
    variant_set variants;
} options;

static _Noreturn void exit_with_usage(FILE *file, int status)
{
    fputs("Usage: framegraph [OPTION...]\n\n"
          "  --headless          draw without a window\n"
          "  --frames N          stop after N frames (headless: 60)\n"
          "  --size WxH          from 16x16 to 4096x4096 (960x540)\n"
          "  --save FILE         draw headless, and write the last frame as a PPM picture\n"
          "  --ray-traced        cast the knot's shadow with ray queries\n"
          "  --variant A,B...    change the renderer, to try vktrail diff:\n\n",
          file);
    variants_print(file);
    exit(status);
}

static bool parse_size(const char *text, VkExtent2D *size)
{
    char extra;
    return sscanf(text, "%9ux%9u%c", &size->width, &size->height, &extra) == 2 &&
           size->width >= 16 && size->width <= 4096 && size->height >= 16 && size->height <= 4096;
}

static bool apply_option(options *chosen, int key, const char *value)
{
    char extra;
    switch (key) {
    case 'o':
        chosen->picture = value;
        return chosen->headless = true;
    case 'H':
        return chosen->headless = true;
    case 'r':
        return chosen->ray_traced = true;
    case 'f':
        return sscanf(value, "%9u%c", &chosen->frames, &extra) == 1 && (int)chosen->frames > 0;
    case 's':
        return parse_size(value, &chosen->size);
    case 'v':
        return variants_parse(value, &chosen->variants);
    case 'h':
        exit_with_usage(stdout, 0);
    default:
        return false;
    }
}

static options parse_options(int argc, char **argv)
{
    static const struct option known[] = {
        {"headless", no_argument, NULL, 'H'},   {"frames", required_argument, NULL, 'f'},
        {"size", required_argument, NULL, 's'}, {"save", required_argument, NULL, 'o'},
        {"ray-traced", no_argument, NULL, 'r'}, {"variant", required_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},       {NULL},
    };
    options chosen = {.size = {960, 540}};
    for (int key; (key = getopt_long(argc, argv, "h", known, NULL)) != -1;)
        if (!apply_option(&chosen, key, optarg))
            exit_with_usage(stderr, 2);
    if (optind < argc)
        exit_with_usage(stderr, 2);
    if (chosen.headless && !chosen.frames)
        chosen.frames = HEADLESS_FRAMES;
    return chosen;
}

int main(int argc, char **argv)
{
    options chosen = parse_options(argc, argv);
    gpu g = {.traces_rays = chosen.ray_traced};
    output out;
    renderer r;
    gpu_open(&g, !chosen.headless);
    renderer_describe(&r, &g, &out, chosen.size);
    variants_apply(chosen.variants, AFTER_DESCRIBING, &r, VK_NULL_HANDLE);
    output_open(&out, &g, chosen.size, !chosen.headless);
    renderer_build(&r);
    variants_apply(chosen.variants, AFTER_BUILDING, &r, VK_NULL_HANDLE);

    while ((!chosen.frames || r.frame < chosen.frames) && !output_is_closed(&out)) {
        VkCommandBuffer cmd = renderer_begin_frame(&r);
        variants_apply(chosen.variants, IN_EACH_FRAME, &r, cmd);
        renderer_end_frame(&r);
    }

    CHECK(vkDeviceWaitIdle(g.device));
    if (chosen.picture)
        output_save(&out, chosen.picture);
    variants_apply(chosen.variants, BEFORE_EXIT, &r, VK_NULL_HANDLE);
    renderer_destroy(&r);
    output_close(&out);
    gpu_close(&g);
    return 0;
}
