/* Makes a program give its SPIR-V, where it could make do with what only its driver reads: so the
 * trace can be analyzed, and replayed elsewhere. The extensions stay on offer, and each request is
 * declined in a way that the spec allows a driver. */
#pragma once

#include "capture/hooks.h"

extern const vkt_layer_module vkt_declining_module, vkt_shader_binary_module;

/* For the `invoke` hook of a command that creates pipelines; `create` makes the driver's call. A
 * pipeline that has an identifier in place of a shader gets VK_PIPELINE_COMPILE_REQUIRED, and is
 * taken out of the arguments, and so out of the trace. */
void vkt_create_pipelines_with_shaders(vkt_call *call, vkt_hook_function create);

/* Changes a chain of properties that the driver has filled. */
void vkt_shader_binaries_describe(void *chain);
