/* What a command buffer does when it runs, as a flat list of steps.
 *
 * vkt_objects_feed summarizes each command buffer once, as it is recorded. vkt_execute applies the
 * summary: it enters secondaries, and reads descriptor sets as they are now. Draws that add nothing
 * to the earlier ones since the last barrier, subpass or label give no steps. */
#pragma once

#include "model/calls/effects.h"
#include "model/objects/objects.h"

typedef enum vkt_step_kind {
    /* Ranges and sizes are resolved and not empty, and `resource` is set. */
    VKT_STEP_ACCESS,
    /* The same holds for buffer and image barriers. One command's barriers come in a row. Subpass
     * dependencies are memory barriers. */
    VKT_STEP_BARRIER,
    /* A render pass object moves an attachment to a subpass's layout or to its final layout: an
     * image barrier with the masks of the dependencies that order it, implicit ones too. The first
     * one for each attachment comes even where the layouts are equal, to say which one is expected.
     */
    VKT_STEP_PASS_TRANSITION,
    VKT_STEP_PASS_BEGIN, /* render pass objects and dynamic rendering alike */
    VKT_STEP_PASS_END,
    VKT_STEP_LABEL_BEGIN, /* a label may end in a later command buffer on its queue */
    VKT_STEP_LABEL_END,
    VKT_STEP_EVENT_SET,
    VKT_STEP_EVENT_RESET,
    VKT_STEP_QUERY_RESET,
    VKT_STEP_QUERY_WRITE, /* ended queries and timestamps */
    VKT_STEP_QUERY_READ,
    /* The secondary command buffer `object` is about to run. */
    VKT_STEP_REFERENCE,
    /* Only with `evaluates_shaders`: an `access` by an address that lies in no live buffer. With
     * VKT_ACCESS_AROUND it may reach any buffer that has an address, as a pointer that a shader
     * loads from memory does, whose `offset` is 0. */
    VKT_STEP_UNRESOLVED_ACCESS,
    /* The rest come only with `evaluates_shaders` too. This one is an `access` by a descriptor
     * whose `resource` or `view` is destroyed, or which was never written, where both are 0. */
    VKT_STEP_STALE_DESCRIPTOR,
    VKT_STEP_DISPATCH,     /* before its accesses; rays too */
    VKT_STEP_NEXT_SUBPASS, /* after the resolves and stores of the one before */
    VKT_STEP_EVENT_WAIT,   /* for each event of a vkCmdWaitEvents, before its barriers */
} vkt_step_kind;

typedef struct vkt_step {
    vkt_step_kind kind;
    vkt_command command;
    uint64_t call;          /* the vkCmd* call */
    vkt_resource *resource; /* of an access, or of a buffer or image barrier; else NULL */
    union {
        vkt_access access;
        vkt_barrier barrier;
        const char *label;
        uint64_t object;
        struct {
            uint64_t id;
            VkPipelineStageFlags2 stages;
        } event;
        struct {
            uint64_t pool;
            uint32_t first, count;
        } queries;
        struct {
            uint64_t program;
            uint64_t inputs; /* a hash of its descriptors, constants and first workgroup */
        } dispatch;
        struct {
            uint64_t render_pass, framebuffer; /* 0 in dynamic rendering */
            VkRect2D area;
            bool is_continued; /* it resumes (at the begin) or is suspended (at the end) */
        } pass;
    };
} vkt_step;

/* `step` is valid during the call. It must not feed `objects`. */
typedef void vkt_step_visitor(void *context, const vkt_step *step);

/* Does nothing for an unknown command buffer. Steps on destroyed objects are left out. */
void vkt_execute(vkt_objects *objects, uint64_t command_buffer, vkt_step_visitor *visit,
                 void *context);

/* Makes an access that `is_address` name a buffer of `device` and bytes of it; all of them for
 * VKT_ACCESS_AROUND. Returns false, and changes nothing, where no live buffer has the address. */
bool vkt_access_resolve_address(const vkt_objects *objects, uint64_t device, vkt_access *access);

/* The steps of a command that the host runs at once: host image copies and transitions. */
void vkt_execute_on_host(vkt_objects *objects, const vkt_record *record, vkt_step_visitor *visit,
                         void *context);
