/* Programs that use device addresses, or a driver's own form of a shader: `address_cases NAME...`.
 * Each checks its results, and reports them through the kit. */
#pragma once

#include "tests/kit/kit.h"

typedef struct test_case {
    const char *name;
    void (*run)(void);
} test_case;

/* Each ends in a null name. */
extern const test_case binary_cases[], form_cases[], stage_cases[];

/* Does `*word = *word * 3 + step`, for the address that is pushed. `step` is the constant 7. */
extern const kit_shader advance_shader;
/* Stores `step` at binding 0. */
extern const kit_shader step_shader;

/* Device-local, and `size` bytes that the first submit is to fill. */
kit_buffer *addressed_buffer(kit *k, const char *name, VkDeviceSize size);
VkDeviceAddress address_of(kit *k, const kit_buffer *buffer);
/* Pushes an address, and dispatches what is bound after a barrier. */
void dispatch_at(VkCommandBuffer cmd, const kit_pipeline *pipeline, VkDeviceAddress address);

#ifdef VK_EXT_shader_object
/* The shader of `pipeline`, with a step of 10. */
VkShaderCreateInfoEXT shader_object_of(const kit_pipeline *pipeline);
#endif
