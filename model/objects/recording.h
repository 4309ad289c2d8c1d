/* A command buffer's summary, and the state that it needs while it is recorded. Private to model/.
 */
#pragma once

#include "model/calls/binds.h"
#include "model/objects/execution.h"
#include "model/objects/pipelines.h"
#include "model/objects/render_pass.h"
#include "model/objects/tracker.h"

enum {
    VKT_SHADER_SLOTS = 8,
    VKT_MAX_FEEDBACK_BUFFERS = 8,
};

/* Draws used a set, whose contents are looked at when the command buffer runs. */
typedef struct vkt_set_use {
    uint64_t program, set;
    uint32_t index;
    bool only_dynamic; /* an earlier use differed in nothing but its dynamic offsets */
    uint32_t offset_count;
    const uint32_t *offsets;
    const vkt_push_constants *constants; /* NULL where they do not matter */
} vkt_set_use;

typedef struct vkt_summary_entry {
    vkt_step step;
    const vkt_set_use *set_use;               /* where set, `step` has only its command and call */
    const struct vkt_memory_entry *in_memory; /* likewise */
} vkt_summary_entry;

typedef struct vkt_bound_set {
    uint64_t id; /* 0 for pushed descriptors */
    uint32_t offset_count;
    const uint32_t *offsets;
    vkt_set_bindings pushed;
} vkt_bound_set;

/* What is bound at one bind point. */
typedef struct vkt_bound_state {
    uint64_t programs[VKT_SHADER_SLOTS]; /* a pipeline first, or a shader object for each stage */
    vkt_bound_set sets[VKT_MAX_SETS];
    uint32_t changed_sets; /* since the last draw that was summarized */
    /* The rest is only for `evaluates_shaders`. */
    bool has_changed_programs;
    uint64_t changed_words; /* of `constants` */
    vkt_push_constants constants;
    const vkt_push_constants *kept_constants; /* a copy that the summary points to, or NULL */
} vkt_bound_state;

typedef struct vkt_bound_buffer {
    uint64_t buffer, offset, size;
} vkt_bound_buffer;

/* How far one attachment has come in the current render pass. */
typedef struct vkt_attachment_state {
    VkImageLayout layout[2];
    bool is_used;
    uint32_t last_subpass;
    uint32_t loaded_views, stored_views;
} vkt_attachment_state;

typedef struct vkt_pass_state {
    bool is_active;
    uint32_t drawn; /* VKT_DRAWS_*: what has steps in this subpass, since its last barrier */
    uint64_t render_pass, framebuffer; /* 0 in dynamic rendering */
    vkt_render_pass rendering;
    VkRenderingFlags flags;
    VkRect2D area;
    uint32_t layers, subpass;
    uint32_t view_mask; /* also the inherited one */
    vkt_view_ids views;
    VKT_ARRAY(vkt_attachment_state) attachments;
} vkt_pass_state;

/* Lives from vkBeginCommandBuffer to vkEndCommandBuffer. */
typedef struct vkt_recording {
    vkt_objects *objects;
    struct vkt_command_buffer *buffer;
    const vkt_record *record; /* the command that is being summarized */
    vkt_bound_state points[VKT_BIND_POINT_COUNT];
    vkt_bound_buffer vertex[VKT_MAX_VERTEX_BINDINGS], index, feedback[VKT_MAX_FEEDBACK_BUFFERS];
    uint32_t index_size;
    uint64_t dynamic_vertex_bindings;
    vkt_draw_state draw_state;
    bool is_feeding_back, has_changed_buffers, has_changed_index;
    vkt_pass_state pass;
    struct vkt_descriptor_binds *descriptor_binds; /* NULL until it has any */
    /* Hashes of what draws have given. One counts only within the epoch that is its value. */
    vkt_map seen;
    uintptr_t epoch;
} vkt_recording;

typedef struct vkt_command_buffer {
    vkt_object object;
    VKT_ARRAY(vkt_summary_entry) summary;
    vkt_arena arena; /* what the summary points to */
    vkt_recording *recording;
    uint32_t drawn; /* VKT_DRAWS_* */
    bool is_running;
} vkt_command_buffer;

/* Add a step of the current command. Accesses and barriers are resolved, and dropped if empty. */
vkt_step *vkt_recording_add(vkt_recording *recording, vkt_step_kind kind);
void vkt_recording_add_access(vkt_recording *recording, const vkt_access *access);
void vkt_recording_add_barrier(vkt_recording *recording, vkt_step_kind kind,
                               const vkt_barrier *barrier);

/* Each takes its own vkCmd* calls, and returns false for the rest. */
bool vkt_recording_feed_pass(vkt_recording *recording);
bool vkt_recording_feed_binding(vkt_recording *recording);

/* Adds the accesses to attachments, unless the subpass has them already. `drawn` is VKT_DRAWS_*. */
void vkt_recording_draw_attachments(vkt_recording *recording, uint32_t drawn);

/* Adds what a draw or dispatch reaches through bound state. */
void vkt_recording_work(vkt_recording *recording, vkt_work work);
void vkt_recording_bind_buffer(vkt_recording *recording, const vkt_access *access);
void vkt_recording_use_buffers(vkt_recording *recording, vkt_work kind);

/* Adds the access, unless this epoch has it already. */
void vkt_recording_add_once(vkt_recording *recording, const vkt_access *access);

/* The same for vkCmdExecuteGeneratedCommandsEXT. */
void vkt_recording_generated_work(vkt_recording *recording);

/* Whether this epoch has not had the hash before. */
bool vkt_recording_is_new(vkt_recording *recording, uint64_t hash);

/* Later draws are summarized afresh, as after a barrier. */
void vkt_recording_new_epoch(vkt_recording *recording);

/* Each cuts the range to its resource and returns that; or NULL, where nothing is left. */
vkt_resource *vkt_access_resolve(const vkt_objects *objects, vkt_access *access);
vkt_resource *vkt_barrier_resolve(const vkt_objects *objects, vkt_barrier *barrier);

/* The image_shape of a vkt_effect_sink. */
const vkt_image_shape *vkt_objects_image_shape(const vkt_objects *objects, uint64_t image);

/* The access that a shader makes through an address, or anywhere. */
vkt_access vkt_access_of_reach(const vkt_shader_reach *reach, VkPipelineStageFlags2 stages);

/* Gives an access through a descriptor of `type` its use and its access mask. */
void vkt_access_describe_use(vkt_access *access, VkDescriptorType type);

/* Cuts a buffer descriptor's range to what a shader reaches. False where that is nothing. */
bool vkt_access_narrow(vkt_access *access, const vkt_shader_reach *reach);

/* Reports the unresolved accesses that `use` makes to `bindings`. */
void vkt_set_use_expand(const vkt_objects *objects, const vkt_set_use *use,
                        const vkt_set_bindings *bindings,
                        void (*report)(void *context, const vkt_access *access), void *context);
