/* One program for descriptor buffers and for heaps. gather.comp reads a number through each of its
 * descriptors, which the program puts in place in every way that programs do. */
#pragma once

#include "tests/kit/kit.h"

enum {
    MANY = 600, /* enough for a set that replay shares between command buffers */
    LARGEST_DESCRIPTOR = 512,
};

typedef enum slot {
    UNIFORMS,
    RESULTS,
    TEXTURES,
    TEXELS,
    MANY_IMAGES,
    SAMPLER,
} slot;

extern const VkDescriptorType slot_types[];

/* A buffer, an image, or neither for a sampler. */
typedef struct subject {
    const kit_buffer *buffer;
    const kit_image *image;
} subject;

/* Bytes for the buffer that holds the descriptors. One descriptor can take two pieces. */
typedef struct piece {
    VkDeviceSize offset, size;
    uint8_t bytes[LARGEST_DESCRIPTOR];
} piece;

typedef struct method {
    kit *k;
    VkBufferUsageFlags usage;
    VkDeviceSize size; /* of the buffer */
    void (*describe)(slot at, uint32_t element, subject what, piece pieces[2]);
    void (*bind)(VkCommandBuffer cmd, const kit_buffer *descriptors);
    void (*push)(VkCommandBuffer cmd, uint32_t row, uint32_t element);
} method;

/* `in_order` also replaces descriptors between the dispatches of one submit. */
void run_scene(const method *how, bool in_order);

VkDeviceAddress address_of(const kit *k, const kit_buffer *buffer);
extern const kit_shader gather_shader;
extern const VkSamplerCreateInfo nearest_sampler;

/* The cases. */
void descriptor_buffers(bool in_order);
void descriptor_heaps(void);
void generated_commands(void);
void indirect_copies(void);
