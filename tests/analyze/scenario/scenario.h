/* A Vulkan program that does what a script says, so that a test case is a few lines.
 *
 *     scenario SCRIPT
 *
 * A line is a verb, its operands, and options as `key=value` or a bare `key`. The table at the end
 * of each file lists its verbs. Enums go without their prefix and suffix, as in TRANSFER_DST, and
 * flags are joined by '+'. Commands go into one command buffer until `submit` or `run`. */
#pragma once

#include "format/codec/reflect.h"
#include "tests/kit/kit.h"

enum {
    MOST_WORDS = 24,
    MOST_ATTACHMENTS = 4,
    MOST_SUBPASSES = 4,
};

typedef struct line {
    int number, count;
    const char *words[MOST_WORDS]; /* the verb first */
} line;

/* Anything that the script has named. */
typedef struct thing {
    const char *name;
    kit_buffer *buffer;
    kit_image *image;
    VkDeviceMemory memory; /* its own, or the one that it is bound to */
    VkDeviceSize offset, size;
    uint8_t *mapped;
    VkImageView view;
    VkBufferView texels;
    VkSemaphore semaphore;
    VkFence fence;
    VkEvent event;
    VkCommandBuffer cmd;
    VkSampleCountFlagBits samples;
    VkImageUsageFlags usage;
    uint32_t view_layers;
    bool is_linear;
    struct thing *next;
} thing;

typedef struct scenario {
    kit *k;
    kit_queue queue;
    VkCommandBuffer cmd, primary; /* `primary` is set while a secondary is recorded */
    thing *things;
    line attachments[MOST_ATTACHMENTS]; /* for the next render pass */
    uint32_t attachment_count;
    bool is_rendering, is_version2;
    kit_pipeline_params target;   /* what the pass in hand says of a pipeline */
    const kit_pipeline *pipeline; /* of the last dispatch, as is the next */
    VkDescriptorSet set;
    kit_window *window;
    uint8_t host_byte;
} scenario;

typedef struct verb {
    const char *name;
    void (*run)(scenario *s, const line *l);
} verb;

/* Each ends with {0}. */
extern const verb resource_verbs[], queue_verbs[], command_verbs[], pass_verbs[];

/* Operands count from 1. A missing one ends the program. */
const char *operand(const line *l, int index);
/* The value of an option, "" for a bare one, or `otherwise`. */
const char *option(const line *l, const char *key, const char *otherwise);
uint64_t number(const line *l, const char *key, uint64_t otherwise);

/* The enumerant or flags that `words` names, given what their names start with. */
uint32_t constant(const vkt_type *type, const char *prefix, const char *words);
VkImageLayout layout_named(const char *word);
VkPipelineStageFlags stages_named(const char *words);
VkAccessFlags access_named(const char *words);

/* From the options aspects, mip, mips, layer and layers. Counts default to 1 after a first mip or
 * layer, and else to VK_REMAINING_*. */
VkImageSubresourceRange range_of(const line *l, const kit_image *image);

thing *thing_add(scenario *s, const char *name);
thing *thing_named(scenario *s, const char *name);
/* NULL where there is none. */
thing *thing_find(scenario *s, const char *name);

kit_queue queue_named(const scenario *s, const char *name);

/* A number is that value of the one timeline semaphore, and a name is a binary semaphore. */
VkSemaphore semaphore_of(scenario *s, const char *word, uint64_t *value);

/* The command buffer in hand, which is begun where there is none. */
VkCommandBuffer recording(scenario *s);
