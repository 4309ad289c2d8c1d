#include "tests/analyze/scenario/scenario.h"

#include <stdio.h>
#include <string.h>

const char *operand(const line *l, int index)
{
    if (index >= l->count)
        kit_fail("line %d: %s needs more operands", l->number, l->words[0]);
    return l->words[index];
}

const char *option(const line *l, const char *key, const char *otherwise)
{
    size_t length = strlen(key);
    for (int i = 1; i < l->count; i++) {
        const char *word = l->words[i];
        if (strncmp(word, key, length) == 0 && (word[length] == '=' || !word[length]))
            return word + length + (word[length] == '=');
    }
    return otherwise;
}

uint64_t number(const line *l, const char *key, uint64_t otherwise)
{
    const char *text = option(l, key, NULL);
    return text ? strtoull(text, NULL, 0) : otherwise;
}

static uint32_t one_constant(const vkt_type *type, const char *prefix, const char *word, int length)
{
    static const char *const suffixes[] = {"", "_OPTIMAL", "_BIT", "_KHR", "_EXT"};
    for (size_t i = 0; i < VKT_COUNT(suffixes); i++) {
        char name[128];
        snprintf(name, sizeof name, "%s%.*s%s", prefix, length, word, suffixes[i]);
        const vkt_enumerant *found = vkt_enumerant_named(type, name);
        if (found)
            return (uint32_t)found->value;
    }
    kit_fail("%s has no %.*s", type->name, length, word);
}

uint32_t constant(const vkt_type *type, const char *prefix, const char *words)
{
    uint32_t value = 0;
    while (*words) {
        size_t length = strcspn(words, "+");
        value |= one_constant(type, prefix, words, (int)length);
        words += length + (words[length] == '+');
    }
    return value;
}

VkImageLayout layout_named(const char *word)
{
    return constant(&vkt_type_VkImageLayout, "VK_IMAGE_LAYOUT_", word);
}

VkPipelineStageFlags stages_named(const char *words)
{
    return constant(&vkt_type_VkPipelineStageFlagBits, "VK_PIPELINE_STAGE_", words);
}

VkAccessFlags access_named(const char *words)
{
    return constant(&vkt_type_VkAccessFlagBits, "VK_ACCESS_", words);
}

VkImageSubresourceRange range_of(const line *l, const kit_image *image)
{
    const char *aspects = option(l, "aspects", NULL);
    return (VkImageSubresourceRange){
        aspects ? constant(&vkt_type_VkImageAspectFlagBits, "VK_IMAGE_ASPECT_", aspects)
                : image->all.aspectMask,
        number(l, "mip", 0),
        number(l, "mips", option(l, "mip", NULL) ? 1 : VK_REMAINING_MIP_LEVELS),
        number(l, "layer", 0),
        number(l, "layers", option(l, "layer", NULL) ? 1 : VK_REMAINING_ARRAY_LAYERS)};
}

thing *thing_add(scenario *s, const char *name)
{
    thing *added = kit_scratch(s->k, sizeof *added);
    *added = (thing){.name = name, .next = s->things};
    return s->things = added;
}

thing *thing_find(scenario *s, const char *name)
{
    thing *found = s->things;
    while (found && strcmp(found->name, name) != 0)
        found = found->next;
    return found;
}

thing *thing_named(scenario *s, const char *name)
{
    thing *found = thing_find(s, name);
    if (!found)
        kit_fail("nothing is named %s", name);
    return found;
}

/* device [sync2] [window] [sparse] [ycbcr] [indexing] [partial] [extension=NAME]: may be the first
 * line. */
static void open_device(scenario *s, const line *l)
{
    bool sparse = option(l, "sparse", NULL);
    s->k = kit_open(&(kit_params){
        .extensions = {option(l, "extension", NULL)},
        .features = {.sparseBinding = sparse,
                     .sparseResidencyAliased = sparse,
                     .shaderSampledImageArrayDynamicIndexing = !!option(l, "indexing", NULL)},
        .features11 = {.multiview = true, .samplerYcbcrConversion = !!option(l, "ycbcr", NULL)},
        .features12 = {.timelineSemaphore = true,
                       .separateDepthStencilLayouts = true,
                       .imagelessFramebuffer = true,
                       .descriptorBindingPartiallyBound = !!option(l, "partial", NULL)},
        .features13 = {.dynamicRendering = true, .synchronization2 = !!option(l, "sync2", NULL)},
        .window = option(l, "window", NULL)});
    s->queue = s->k->graphics;
    if (option(l, "window", NULL))
        s->window = kit_window_create(s->k, 16, 16);
}

static void run_line(scenario *s, const line *l)
{
    static const verb *const tables[] = {resource_verbs, queue_verbs, command_verbs, pass_verbs};
    bool is_device = strcmp(l->words[0], "device") == 0;
    if (!s->k)
        open_device(s, is_device ? l : &(line){0});
    for (size_t i = 0; i < VKT_COUNT(tables); i++) {
        for (const verb *candidate = tables[i]; candidate->name; candidate++) {
            if (strcmp(candidate->name, l->words[0]) == 0) {
                candidate->run(s, l);
                return;
            }
        }
    }
    if (!is_device)
        kit_fail("line %d: there is no verb %s", l->number, l->words[0]);
}

int main(int count, char **arguments)
{
    FILE *file = count == 2 ? fopen(arguments[1], "r") : NULL;
    char *script = NULL;
    size_t size = 0;
    if (!file || getdelim(&script, &size, 0, file) < 0)
        kit_fail("usage: scenario SCRIPT");
    fclose(file);

    scenario s = {0};
    char *rest = script;
    for (int line_number = 1; rest; line_number++) {
        line l = {.number = line_number};
        char *text = strsep(&rest, "\n");
        for (char *word; l.count < MOST_WORDS && (word = strsep(&text, " ")) && *word != '#';)
            if (*word)
                l.words[l.count++] = word;
        if (l.count)
            run_line(&s, &l);
    }
    KIT_ASSERT(s.k && !s.cmd);
    KIT_CHECK(vkDeviceWaitIdle(s.k->device));
    if (s.window)
        kit_window_destroy(s.k, s.window);
    kit_close(s.k);
    free(script);
    return 0;
}
