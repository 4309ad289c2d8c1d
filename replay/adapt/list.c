#include "replay/adapt/adapter.h"

/* A call goes through these from the top, so one that emits a command comes before the one that
 * adapts that command. Each is vkt_NAME_adapter, of NAME.c. */
#define ADAPTERS(X)                                                                                \
    X(nested_commands)                                                                             \
    X(displays)                                                                                    \
    X(performance_queries)                                                                         \
    X(substituted_images)                                                                          \
    X(compressed_textures)                                                                         \
    X(drm_modifiers)                                                                               \
    X(null_buffers)                                                                                \
    X(maintenance)                                                                                 \
    X(depth_bias)                                                                                  \
    X(multi_draw)                                                                                  \
    X(descriptor_counts)                                                                           \
    X(pipeline_libraries)                                                                          \
    X(byte_indices)                                                                                \
    X(dynamic_state)                                                                               \
    X(inline_shaders)                                                                              \
    X(push_descriptors)                                                                            \
    X(host_image_copies)                                                                           \
    X(skipped_calls)                                                                               \
    X(shared_present)                                                                              \
    X(depth_formats)                                                                               \
    X(enumerants)                                                                                  \
    X(pipeline_structs)                                                                            \
    X(chained_structs)                                                                             \
    X(dynamic_rendering)                                                                           \
    X(member_values)

#define DECLARE(name) extern const vkt_adapter_ops vkt_##name##_adapter;
ADAPTERS(DECLARE)

#define ADDRESS(name) &vkt_##name##_adapter,
const vkt_adapter_ops *const vkt_adapter_list[] = {ADAPTERS(ADDRESS) NULL};
