/* What a render pass does to its attachments: transitions, load ops, draws, resolves, store ops. */
#include "model/objects/recording.h"

enum {
    DEPTH_STENCIL = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT
};

/* One side of an attachment: its colour or depth, or its stencil. */
typedef struct target {
    const vkt_image_view *view;
    const vkt_resource *image;
    VkImageAspectFlags aspects;
} target;

static const vkt_render_pass *pass_of(const vkt_recording *recording)
{
    const vkt_pass_state *state = &recording->pass;
    if (!state->is_active)
        return NULL;
    const vkt_render_pass *pass =
        state->render_pass
            ? vkt_objects_find(recording->objects, VK_OBJECT_TYPE_RENDER_PASS, state->render_pass)
            : &state->rendering;
    bool is_usable = pass && state->subpass < pass->subpasses.count &&
                     pass->attachments.count == state->attachments.count;
    return is_usable ? pass : NULL;
}

static bool find_target(const vkt_recording *recording, const vkt_render_pass *pass,
                        uint32_t attachment, int side, target *found)
{
    if (attachment >= recording->pass.views.count)
        return false;
    found->view = vkt_objects_find(recording->objects, VK_OBJECT_TYPE_IMAGE_VIEW,
                                   recording->pass.views.items[attachment]);
    found->image =
        found->view ? vkt_objects_find(recording->objects, VK_OBJECT_TYPE_IMAGE, found->view->image)
                    : NULL;
    if (!found->image)
        return false;
    /* A depth and stencil attachment has both aspects, whichever its view names. */
    VkImageAspectFlags aspects = found->image->shape.aspects & DEPTH_STENCIL;
    if (!aspects)
        aspects = found->view->range.aspectMask;
    if (pass->attachments.items[attachment].only_aspect)
        aspects &= pass->attachments.items[attachment].only_aspect;
    found->aspects = aspects & (side ? VK_IMAGE_ASPECT_STENCIL_BIT : ~VK_IMAGE_ASPECT_STENCIL_BIT);
    return found->aspects;
}

/* Takes the next run of layers, relative to the view, off `views`. Without multiview that is 1,
 * and stands for the framebuffer's layers. Slices of a 3D image count as layers. */
static bool take_layers(const vkt_recording *recording, const target *to, uint32_t *views,
                        VkImageSubresourceRange *range)
{
    const vkt_image_view *view = to->view;
    uint32_t base = view->slice_count ? view->first_slice : view->range.baseArrayLayer;
    uint32_t available = view->slice_count ? view->slice_count : view->range.layerCount;
    if (!*views)
        return false;
    uint32_t first = (uint32_t)__builtin_ctz(*views);
    uint32_t count = (uint32_t)__builtin_ctzll(~((uint64_t)*views >> first));
    *views &= (uint32_t)(UINT64_MAX << (first + count));
    if (!recording->pass.view_mask)
        count = recording->pass.layers;
    if (first >= available)
        return false;
    *range = (VkImageSubresourceRange){to->aspects, view->range.baseMipLevel, 1, base + first,
                                       VKT_MIN(count, available - first)};
    return true;
}

static void add_access(vkt_recording *recording, const target *to, uint32_t views,
                       vkt_access access)
{
    const vkt_image_shape *shape = &to->image->shape;
    VkRect2D area = recording->pass.area;
    access.resource = to->image->object.id;
    access.is_image = true;
    access.view = to->view->object.id;
    for (VkImageSubresourceRange range; take_layers(recording, to, &views, &range);) {
        vkt_access part = access;
        VkOffset3D offset = {area.offset.x, area.offset.y, 0};
        VkExtent3D extent = {area.extent.width, area.extent.height, 1};
        if (to->view->slice_count) {
            offset.z = (int32_t)range.baseArrayLayer;
            extent.depth = range.layerCount;
        }
        part.range = range;
        if (!vkt_box_is_whole(shape, to->aspects, range.baseMipLevel, offset, extent)) {
            part.flags &= ~(uint32_t)VKT_ACCESS_WHOLE;
            part.box_offset = offset;
            part.box_extent = extent;
        }
        vkt_recording_add_access(recording, &part);
    }
}

static vkt_access attachment_access(vkt_use use, uint32_t flags, bool is_depth_stencil,
                                    VkImageLayout layout)
{
    vkt_access access = {.use = use, .flags = flags, .layout = layout};
    if (!is_depth_stencil) {
        access.stages = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT;
        access.access = flags & VKT_ACCESS_WRITE ? VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT
                                                 : VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT;
        return access;
    }
    if (use != VKT_USE_STORE_OP)
        access.stages |= VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT;
    if (use != VKT_USE_LOAD_OP)
        access.stages |= VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT;
    access.access = flags & VKT_ACCESS_WRITE ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT
                                             : VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT;
    return access;
}

static void add_operation(vkt_recording *recording, const target *to, uint32_t views, vkt_use use,
                          uint32_t flags, VkImageLayout layout)
{
    if (flags)
        add_access(recording, to, views,
                   attachment_access(use, flags, to->aspects & DEPTH_STENCIL, layout));
}

static uint32_t load_flags(VkAttachmentLoadOp op)
{
    static const uint32_t flags[] = {
        [VK_ATTACHMENT_LOAD_OP_LOAD] = VKT_ACCESS_READ,
        [VK_ATTACHMENT_LOAD_OP_CLEAR] = VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE,
        [VK_ATTACHMENT_LOAD_OP_DONT_CARE] =
            VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE | VKT_ACCESS_DISCARD,
    };
    return (uint32_t)op < VKT_COUNT(flags) ? flags[op] : 0;
}

static uint32_t store_flags(VkAttachmentStoreOp op)
{
    if (op == VK_ATTACHMENT_STORE_OP_DONT_CARE)
        return VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE | VKT_ACCESS_DISCARD;
    return op == VK_ATTACHMENT_STORE_OP_STORE ? VKT_ACCESS_WRITE | VKT_ACCESS_KEEPS : 0;
}

/* The views of the subpasses from `first` on that use the attachment, or any for UINT32_MAX. */
static uint32_t views_from(const vkt_render_pass *pass, size_t first, uint32_t attachment)
{
    uint32_t views = 0;
    for (size_t i = first; i < pass->subpasses.count; i++) {
        const vkt_subpass *subpass = &pass->subpasses.items[i];
        bool is_used = attachment == UINT32_MAX;
        for (size_t j = 0; !is_used && j < subpass->use_count; j++)
            is_used = pass->uses.items[subpass->first_use + j].attachment == attachment;
        if (is_used)
            views |= VKT_MAX(subpass->view_mask, 1);
    }
    return views;
}

static bool leads_to(const vkt_subpass_dependency *dependency, uint32_t destination)
{
    return dependency->destination == destination && dependency->source != destination;
}

static void add_masks(vkt_barrier *barrier, const vkt_subpass_dependency *dependency)
{
    barrier->source_stages |= dependency->source_stages;
    barrier->destination_stages |= dependency->destination_stages;
    barrier->source_access |= dependency->source_access;
    barrier->destination_access |= dependency->destination_access;
}

static const vkt_barrier WITHIN_QUEUE = {.source_family = VK_QUEUE_FAMILY_IGNORED,
                                         .destination_family = VK_QUEUE_FAMILY_IGNORED};

static void add_dependencies(vkt_recording *recording, const vkt_render_pass *pass,
                             uint32_t destination)
{
    VKT_EACH (dependency, pass->dependencies) {
        if (!leads_to(dependency, destination))
            continue;
        vkt_barrier barrier = WITHIN_QUEUE;
        add_masks(&barrier, dependency);
        vkt_recording_add_barrier(recording, VKT_STEP_BARRIER, &barrier);
    }
}

/* What orders a transition between two subpasses, one of which may be VK_SUBPASS_EXTERNAL. */
static vkt_barrier transition_masks(const vkt_render_pass *pass, uint32_t source,
                                    uint32_t destination)
{
    const VkAccessFlags2 writes =
        VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    const VkAccessFlags2 reads = VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT |
                                 VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT |
                                 VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT;
    vkt_barrier barrier = WITHIN_QUEUE;
    bool is_explicit = false;
    VKT_EACH (dependency, pass->dependencies) {
        if (leads_to(dependency, destination)) {
            add_masks(&barrier, dependency);
            is_explicit |= dependency->source == source;
        } else if (dependency->source == source && dependency->destination != source) {
            /* It also follows the availability operations of all that leaves the old subpass. */
            barrier.source_stages |= dependency->source_stages;
            barrier.source_access |= dependency->source_access;
        }
    }
    /* The implicit dependencies of "Render Pass Creation". */
    if (!is_explicit && source == VK_SUBPASS_EXTERNAL) {
        barrier.destination_stages |= VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
        barrier.destination_access |= reads | writes;
    } else if (!is_explicit && destination == VK_SUBPASS_EXTERNAL) {
        barrier.source_stages |= VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
        barrier.source_access |= writes;
    }
    return barrier;
}

/* Transitions cover the layers of every view that any subpass has, and all slices of a 3D mip. */
static void transition(vkt_recording *recording, const vkt_render_pass *pass, uint32_t attachment,
                       const VkImageLayout layout[2], uint32_t destination)
{
    vkt_attachment_state *state = &recording->pass.attachments.items[attachment];
    for (int side = 0; side < 2; side++) {
        target to;
        if ((state->is_used && state->layout[side] == layout[side]) ||
            !find_target(recording, pass, attachment, side, &to))
            continue;
        vkt_barrier barrier = transition_masks(
            pass, state->is_used ? state->last_subpass : VK_SUBPASS_EXTERNAL, destination);
        barrier.kind = VKT_BARRIER_IMAGE;
        barrier.resource = to.image->object.id;
        barrier.old_layout = state->layout[side];
        barrier.new_layout = state->layout[side] = layout[side];
        uint32_t views = views_from(pass, 0, UINT32_MAX);
        barrier.first_slice = to.view->first_slice;
        barrier.slice_count = to.view->slice_count;
        while (take_layers(recording, &to, &views, &barrier.range)) {
            vkt_recording_add_barrier(recording, VKT_STEP_PASS_TRANSITION, &barrier);
            if (barrier.slice_count)
                break;
        }
    }
    state->is_used = true;
    state->last_subpass = destination;
}

#define EACH_USE(use, pass, subpass)                                                               \
    for (const vkt_attachment_use *use =                                                           \
             (subpass)->use_count ? (pass)->uses.items + (subpass)->first_use : NULL;              \
         use && use < (pass)->uses.items + (subpass)->first_use + (subpass)->use_count; use++)

static void load(vkt_recording *recording, const vkt_render_pass *pass,
                 const vkt_attachment_use *use, uint32_t views)
{
    vkt_attachment_state *state = &recording->pass.attachments.items[use->attachment];
    views &= ~state->loaded_views;
    state->loaded_views |= views;
    for (int side = 0; side < 2; side++) {
        target to;
        if (find_target(recording, pass, use->attachment, side, &to))
            add_operation(recording, &to, views, VKT_USE_LOAD_OP,
                          load_flags(pass->attachments.items[use->attachment].load[side]),
                          use->layout[side]);
    }
}

static void enter_subpass(vkt_recording *recording)
{
    vkt_pass_state *state = &recording->pass;
    const vkt_render_pass *pass = pass_of(recording);
    state->drawn = 0;
    vkt_recording_new_epoch(recording);
    if (!pass)
        return;
    const vkt_subpass *subpass = &pass->subpasses.items[state->subpass];
    state->view_mask = subpass->view_mask;
    add_dependencies(recording, pass, state->subpass);
    EACH_USE (use, pass, subpass)
        if (state->render_pass)
            transition(recording, pass, use->attachment, use->layout, state->subpass);
    EACH_USE (use, pass, subpass)
        if (!(state->flags & VK_RENDERING_RESUMING_BIT))
            load(recording, pass, use, VKT_MAX(subpass->view_mask, 1));
}

/* The access mask of draws to an attachment: 0 where masks and tests leave it alone. */
static VkAccessFlags2 drawn_access(const vkt_attachment_use *use, const target *to, uint32_t drawn)
{
    if (use->role == VKT_ROLE_COLOR)
        return drawn >> VKT_MIN(use->location, VKT_MASKED_COLORS) & 1
                   ? VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT
                   : 0;
    bool is_stencil = to->aspects == VK_IMAGE_ASPECT_STENCIL_BIT;
    if (drawn & (is_stencil ? VKT_DRAWS_STENCIL : VKT_DRAWS_DEPTH) &&
        !vkt_layout_is_read_only(use->layout[is_stencil], to->aspects))
        return VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
    return drawn & (is_stencil ? VKT_TESTS_STENCIL : VKT_TESTS_DEPTH)
               ? VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT
               : 0;
}

static void draw_to(vkt_recording *recording, const vkt_attachment_use *use, const target *to,
                    VkImageLayout layout, uint32_t before)
{
    uint32_t views = VKT_MAX(recording->pass.view_mask, 1);
    if (use->role == VKT_ROLE_COLOR || use->role == VKT_ROLE_DEPTH_STENCIL) {
        /* Whether tests read a read-only aspect is up to the pipeline. */
        bool is_read_only = vkt_layout_is_read_only(layout, to->aspects);
        vkt_access access =
            attachment_access(VKT_USE_ATTACHMENT,
                              is_read_only ? VKT_ACCESS_READ | VKT_ACCESS_MAYBE : VKT_ACCESS_WRITE,
                              to->aspects & DEPTH_STENCIL, layout);
        access.access = drawn_access(use, to, recording->pass.drawn);
        if (!before || access.access != drawn_access(use, to, before))
            add_access(recording, to, views, access);
    } else if (use->role == VKT_ROLE_RATE_MAP && !before) {
        vkt_recording_add_access(
            recording, &(vkt_access){
                           .resource = to->image->object.id,
                           .is_image = true,
                           .use = VKT_USE_ATTACHMENT,
                           .flags = VKT_ACCESS_READ | VKT_ACCESS_BOUND,
                           .stages = VK_PIPELINE_STAGE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR,
                           .access = VK_ACCESS_2_FRAGMENT_SHADING_RATE_ATTACHMENT_READ_BIT_KHR,
                           .range = to->view->range,
                           .layout = layout,
                           .view = to->view->object.id,
                       });
    }
}

void vkt_recording_draw_attachments(vkt_recording *recording, uint32_t drawn)
{
    uint32_t before = recording->pass.drawn;
    recording->buffer->drawn |= drawn;
    const vkt_render_pass *pass = drawn & ~before ? pass_of(recording) : NULL;
    if (!pass)
        return;
    recording->pass.drawn |= drawn;
    EACH_USE (use, pass, &pass->subpasses.items[recording->pass.subpass]) {
        for (int side = 0; side < 2; side++) {
            target to;
            if (find_target(recording, pass, use->attachment, side, &to))
                draw_to(recording, use, &to, use->layout[side], before);
        }
    }
}

/* All but custom resolves use the colour output stage, those of depth and stencil too. */
static void resolve(vkt_recording *recording, const vkt_render_pass *pass,
                    const vkt_subpass *subpass, const vkt_attachment_use *use)
{
    const vkt_attachment_use *source = &pass->uses.items[subpass->first_use + use->source];
    uint32_t views = VKT_MAX(subpass->view_mask, 1);
    for (int side = 0; side < 2; side++) {
        target from, to;
        if (!find_target(recording, pass, source->attachment, side, &from) ||
            !find_target(recording, pass, use->attachment, side, &to) ||
            !(to.aspects & use->resolved_aspects))
            continue;
        if (use->is_custom) {
            add_operation(recording, &to, views, VKT_USE_RESOLVE,
                          VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE, use->layout[side]);
            continue;
        }
        add_access(
            recording, &from, views,
            attachment_access(VKT_USE_RESOLVE, VKT_ACCESS_READ, false, source->layout[side]));
        add_access(recording, &to, views,
                   attachment_access(VKT_USE_RESOLVE, VKT_ACCESS_WRITE | VKT_ACCESS_WHOLE, false,
                                     use->layout[side]));
    }
}

static void store(vkt_recording *recording, const vkt_render_pass *pass,
                  const vkt_attachment_use *use, uint32_t views)
{
    vkt_attachment_state *state = &recording->pass.attachments.items[use->attachment];
    views &= ~views_from(pass, recording->pass.subpass + 1, use->attachment) & ~state->stored_views;
    state->stored_views |= views;
    for (int side = 0; side < 2; side++) {
        target to;
        if (find_target(recording, pass, use->attachment, side, &to))
            add_operation(recording, &to, views, VKT_USE_STORE_OP,
                          store_flags(pass->attachments.items[use->attachment].store[side]),
                          use->layout[side]);
    }
}

static void leave_subpass(vkt_recording *recording)
{
    const vkt_render_pass *pass = pass_of(recording);
    if (!pass || recording->pass.flags & VK_RENDERING_SUSPENDING_BIT)
        return;
    const vkt_subpass *subpass = &pass->subpasses.items[recording->pass.subpass];
    EACH_USE (use, pass, subpass)
        if (use->resolved_aspects)
            resolve(recording, pass, subpass, use);
    EACH_USE (use, pass, subpass)
        store(recording, pass, use, VKT_MAX(subpass->view_mask, 1));
}

static void add_boundary(vkt_recording *recording, vkt_step_kind kind, VkRenderingFlags continued)
{
    vkt_step *step = vkt_recording_add(recording, kind);
    step->pass.render_pass = recording->pass.render_pass;
    step->pass.framebuffer = recording->pass.framebuffer;
    step->pass.area = recording->pass.area;
    step->pass.is_continued = recording->pass.flags & continued;
}

static void begin(vkt_recording *recording, const vkt_render_pass *pass)
{
    vkt_pass_state *state = &recording->pass;
    state->is_active = true;
    state->subpass = 0;
    state->attachments.count = 0;
    for (size_t i = 0; pass && i < pass->attachments.count; i++) {
        const VkImageLayout *initial = pass->attachments.items[i].initial_layout;
        VKT_PUSH(state->attachments, (vkt_attachment_state){.layout = {initial[0], initial[1]}});
    }
    add_boundary(recording, VKT_STEP_PASS_BEGIN, VK_RENDERING_RESUMING_BIT);
    enter_subpass(recording);
}

static void begin_render_pass(vkt_recording *recording, const VkRenderPassBeginInfo *info)
{
    vkt_pass_state *state = &recording->pass;
    state->render_pass = VKT_ID(info->renderPass);
    state->framebuffer = VKT_ID(info->framebuffer);
    state->flags = 0;
    state->area = info->renderArea;
    const vkt_framebuffer *framebuffer =
        vkt_objects_find(recording->objects, VK_OBJECT_TYPE_FRAMEBUFFER, state->framebuffer);
    const VkRenderPassAttachmentBeginInfo *imageless =
        vkt_chain_find(info->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    state->layers = framebuffer ? framebuffer->layers : 0;
    state->views.count = 0;
    for (uint32_t i = 0; framebuffer && i < framebuffer->view_count; i++)
        VKT_PUSH(state->views, VKT_ID(framebuffer->views[i]));
    for (uint32_t i = 0; imageless && i < imageless->attachmentCount; i++)
        VKT_PUSH(state->views, VKT_ID(imageless->pAttachments[i]));
    begin(recording,
          vkt_objects_find(recording->objects, VK_OBJECT_TYPE_RENDER_PASS, state->render_pass));
}

static void begin_rendering(vkt_recording *recording, const VkRenderingInfo *info)
{
    vkt_pass_state *state = &recording->pass;
    state->render_pass = state->framebuffer = 0;
    state->flags = info->flags;
    state->area = info->renderArea;
    state->layers = info->layerCount;
    vkt_render_pass_from_rendering(&state->rendering, &state->views, info);
    begin(recording, &state->rendering);
}

static void end(vkt_recording *recording)
{
    vkt_pass_state *state = &recording->pass;
    if (!state->is_active)
        return;
    leave_subpass(recording);
    const vkt_render_pass *pass = pass_of(recording);
    if (pass && state->render_pass) {
        /* An attachment that no subpass uses goes to its final layout too. */
        for (uint32_t i = 0; i < pass->attachments.count; i++)
            transition(recording, pass, i, pass->attachments.items[i].final_layout,
                       VK_SUBPASS_EXTERNAL);
        add_dependencies(recording, pass, VK_SUBPASS_EXTERNAL);
    }
    add_boundary(recording, VKT_STEP_PASS_END, VK_RENDERING_SUSPENDING_BIT);
    state->is_active = false;
    state->view_mask = 0;
    vkt_recording_new_epoch(recording);
}

bool vkt_recording_feed_pass(vkt_recording *recording)
{
    const vkt_record *record = recording->record;
    switch (record->command) {
    case VKT_CMD_vkCmdBeginRenderPass:
        begin_render_pass(recording, VKT_ARGS(record, vkCmdBeginRenderPass)->pRenderPassBegin);
        return true;
    case VKT_CMD_vkCmdBeginRenderPass2:
        begin_render_pass(recording, VKT_ARGS(record, vkCmdBeginRenderPass2)->pRenderPassBegin);
        return true;
    case VKT_CMD_vkCmdBeginRendering:
        begin_rendering(recording, VKT_ARGS(record, vkCmdBeginRendering)->pRenderingInfo);
        return true;
    case VKT_CMD_vkCmdNextSubpass:
    case VKT_CMD_vkCmdNextSubpass2:
        leave_subpass(recording);
        recording->pass.subpass++;
        if (recording->objects->options.evaluates_shaders)
            vkt_recording_add(recording, VKT_STEP_NEXT_SUBPASS);
        enter_subpass(recording);
        return true;
    case VKT_CMD_vkCmdEndRenderPass:
    case VKT_CMD_vkCmdEndRenderPass2:
    case VKT_CMD_vkCmdEndRendering:
#ifdef VK_EXT_fragment_density_map_offset
    case VKT_CMD_vkCmdEndRendering2EXT:
#endif
        end(recording);
        return true;
    case VKT_CMD_vkCmdClearAttachments:
        vkt_recording_draw_attachments(recording, recording->objects->options.evaluates_shaders
                                                      ? vkt_cleared_attachments(record->args)
                                                      : UINT32_MAX);
        return true;
    default:
        return false;
    }
}
