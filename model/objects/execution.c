#include "model/objects/descriptor_memory/uses.h"
#include "model/objects/prefetch.h"
#include "model/objects/set_changes.h"
#include "model/objects/structures.h"

enum {
    /* Real secondaries nest once, or a few times with VK_EXT_nested_command_buffer. */
    MOST_NESTING = 8,
    MOST_SECONDARY_RUNS = 1 << 20,
};

typedef struct execution {
    vkt_objects *objects;
    vkt_step_visitor *visit;
    void *context;
    vkt_step step; /* the command and call, for steps that are made on the way */
    uint32_t secondary_runs;
} execution;

const vkt_image_shape *vkt_objects_image_shape(const vkt_objects *objects, uint64_t image)
{
    const vkt_resource *resource = vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE, image);
    return resource ? &resource->shape : NULL;
}

static vkt_resource *resolve_bytes(const vkt_objects *objects, uint64_t id, uint64_t offset,
                                   uint64_t *size)
{
    vkt_resource *buffer = vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER, id);
    if (!buffer || offset >= buffer->size || !*size)
        return NULL;
    *size = VKT_MIN(*size, buffer->size - offset);
    return buffer;
}

static vkt_resource *resolve_range(const vkt_objects *objects, uint64_t id,
                                   VkImageSubresourceRange *range)
{
    vkt_resource *image = vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE, id);
    return image && vkt_range_resolve(&image->shape, range) ? image : NULL;
}

vkt_resource *vkt_access_resolve(const vkt_objects *objects, vkt_access *access)
{
    if (access->is_image)
        return resolve_range(objects, access->resource, &access->range);
    if (access->use == VKT_USE_STRUCTURE && !vkt_access_locate_structure(objects, access))
        return NULL;
    bool is_fill_to_end = access->size == VK_WHOLE_SIZE && access->flags & VKT_ACCESS_WHOLE;
    vkt_resource *buffer = resolve_bytes(objects, access->resource, access->offset, &access->size);
    /* vkCmdFillBuffer writes whole words only. */
    if (is_fill_to_end)
        access->size &= ~(uint64_t)3;
    return access->size ? buffer : NULL;
}

vkt_resource *vkt_barrier_resolve(const vkt_objects *objects, vkt_barrier *barrier)
{
    if (barrier->kind != VKT_BARRIER_IMAGE)
        return resolve_bytes(objects, barrier->resource, barrier->offset, &barrier->size);
    VkImageSubresourceRange named = barrier->range;
    vkt_resource *image = resolve_range(objects, barrier->resource, &barrier->range);
    if (image && image->shape.type == VK_IMAGE_TYPE_3D && !barrier->slice_count) {
        barrier->first_slice = named.baseArrayLayer;
        barrier->slice_count = named.layerCount;
    }
    return image;
}

void vkt_access_describe_use(vkt_access *access, VkDescriptorType type)
{
    if (vkt_descriptor_is_writable(type)) {
        access->use = VKT_USE_STORAGE;
        access->access =
            (access->flags & VKT_ACCESS_READ ? VK_ACCESS_2_SHADER_STORAGE_READ_BIT : 0) |
            (access->flags & VKT_ACCESS_WRITE ? VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT : 0);
        return;
    }
    access->flags &= ~(uint32_t)VKT_ACCESS_WRITE;
    if (type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) {
        access->use = VKT_USE_INPUT_ATTACHMENT;
        access->access = VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT;
    } else if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
        access->use = VKT_USE_STRUCTURE;
        access->access = VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR;
    } else if (vkt_descriptor_class_of(type) == VKT_DESCRIPTOR_BUFFER) {
        access->use = VKT_USE_UNIFORM;
        access->access = VK_ACCESS_2_UNIFORM_READ_BIT;
    } else {
        access->use = VKT_USE_SAMPLED;
        access->access = VK_ACCESS_2_SHADER_SAMPLED_READ_BIT;
    }
}

/* Returns false where the descriptor leads to no resource. */
static bool locate(const vkt_objects *objects, const vkt_descriptor *descriptor, vkt_access *access)
{
    switch (vkt_descriptor_class_of(descriptor->type)) {
    case VKT_DESCRIPTOR_BUFFER:
        access->resource = descriptor->object;
        access->offset = descriptor->offset;
        access->size = descriptor->range;
        return true;
    case VKT_DESCRIPTOR_IMAGE: {
        const vkt_image_view *view =
            vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE_VIEW, descriptor->object);
        if (!view)
            return false;
        access->resource = view->image;
        access->is_image = true;
        access->range = view->range;
        access->layout = descriptor->layout;
        access->view = descriptor->object;
        return true;
    }
    case VKT_DESCRIPTOR_TEXEL_BUFFER: {
        const vkt_buffer_view *view =
            vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER_VIEW, descriptor->object);
        if (!view)
            return false;
        access->resource = view->buffer;
        access->offset = view->offset;
        access->size = view->size;
        access->view = descriptor->object;
        return true;
    }
    case VKT_DESCRIPTOR_STRUCTURE:
        access->view = descriptor->object;
        return vkt_access_locate_structure(objects, access);
    default:
        return false;
    }
}

typedef struct expansion {
    const vkt_objects *objects;
    const vkt_set_use *set;
    void (*report)(void *context, const vkt_access *access);
    void *context;
} expansion;

vkt_access vkt_access_of_reach(const vkt_shader_reach *reach, VkPipelineStageFlags2 stages)
{
    vkt_access access = {.flags = reach->flags | reach->traits | VKT_ACCESS_BOUND,
                         .stages = stages,
                         .offset = reach->offset,
                         .size = reach->size,
                         .is_address = true};
    if (reach->source == VKT_SOURCE_ANYWHERE) {
        access.flags |= VKT_ACCESS_AROUND;
        access.size = VK_WHOLE_SIZE;
    }
    vkt_access_describe_use(&access, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
    return access;
}

bool vkt_access_narrow(vkt_access *access, const vkt_shader_reach *reach)
{
    if (reach->offset >= access->size)
        return false;
    access->offset = vkt_end_of(access->offset, reach->offset);
    access->size = VKT_MIN(reach->size, access->size - reach->offset);
    return true;
}

/* A descriptor that was never written, or whose view is gone, is an access with no resource. */
static void report_if_missing(const expansion *to, const vkt_set_binding *binding, size_t element,
                              uint32_t flags, VkPipelineStageFlags2 stages)
{
    const vkt_descriptor *descriptor =
        element < binding->descriptors.count ? &binding->descriptors.items[element] : NULL;
    bool is_written = descriptor && descriptor->is_written;
    vkt_descriptor_class class =
        vkt_descriptor_class_of(is_written ? descriptor->type : binding->type);
    bool has_view = class == VKT_DESCRIPTOR_IMAGE || class == VKT_DESCRIPTOR_TEXEL_BUFFER;
    bool is_missing =
        is_written ? has_view && descriptor->object &&
                         !vkt_objects_find(to->objects, VK_OBJECT_TYPE_UNKNOWN, descriptor->object)
                   : element < binding->count && (has_view || class == VKT_DESCRIPTOR_BUFFER);
    if (is_missing)
        to->report(to->context, &(vkt_access){.use = VKT_USE_SAMPLED,
                                              .flags = flags,
                                              .stages = stages,
                                              .view = is_written ? descriptor->object : 0,
                                              .binding = binding->binding});
}

static void expand_binding(const expansion *to, vkt_set_binding *binding,
                           const vkt_shader_reach *reach, VkPipelineStageFlags2 stages)
{
    bool is_dynamic = binding && vkt_descriptor_is_dynamic(binding->type);
    if (!binding || (to->set->only_dynamic && !is_dynamic))
        return;
    uint32_t flags = reach->flags | reach->traits | VKT_ACCESS_BOUND;
    size_t first = reach->element, end = first + 1;
    if (reach->element == VKT_ANY_ELEMENT) {
        first = 0;
        end = binding->count;
    }
    if (end - first > 1 ||
        (binding->flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT && !reach->is_certain))
        flags |= VKT_ACCESS_MAYBE;
    if (!(flags & VKT_ACCESS_MAYBE) && to->objects->options.evaluates_shaders)
        report_if_missing(to, binding, first, flags, stages);
    const vkt_elements *changed = end - first > 1 && to->set->set && !is_dynamic
                                      ? vkt_set_changes_take(to->objects, binding, flags)
                                      : NULL;
    end = changed ? changed->count : VKT_MIN(end, binding->descriptors.count);
    for (size_t at = first; at < end; at++) {
        size_t i = changed ? changed->items[at] : at;
        const vkt_descriptor *descriptor = &binding->descriptors.items[i];
        vkt_access access = {.flags = flags, .stages = stages, .binding = binding->binding};
        if (!descriptor->object || !locate(to->objects, descriptor, &access))
            continue;
        if (vkt_descriptor_class_of(descriptor->type) == VKT_DESCRIPTOR_BUFFER && !changed &&
            !vkt_access_narrow(&access, reach))
            continue;
        vkt_access_describe_use(&access, descriptor->type);
        if (is_dynamic && binding->first_dynamic + i < to->set->offset_count)
            access.offset = vkt_end_of(access.offset, to->set->offsets[binding->first_dynamic + i]);
        if (access.flags & (VKT_ACCESS_READ | VKT_ACCESS_WRITE))
            to->report(to->context, &access);
    }
}

void vkt_set_use_expand(const vkt_objects *objects, const vkt_set_use *use,
                        const vkt_set_bindings *bindings,
                        void (*report)(void *context, const vkt_access *access), void *context)
{
    const vkt_program *program = vkt_objects_program(objects, use->program);
    if (!program)
        return;
    const vkt_shader_interface *interface = &program->interface;
    expansion to = {objects, use, report, context};
    vkt_shader_reach reach = {.element = VKT_ANY_ELEMENT,
                              .flags = VKT_ACCESS_READ | VKT_ACCESS_WRITE | VKT_ACCESS_MAYBE,
                              .size = VK_WHOLE_SIZE};
    if (interface->is_unknown) {
        VKT_EACH (binding, *bindings)
            expand_binding(&to, binding, &reach, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
    } else if (objects->options.evaluates_shaders) {
        VKT_EACH (access, interface->accesses)
            if (access->source == VKT_SOURCE_DESCRIPTOR && access->set == use->index &&
                vkt_shader_evaluate(interface, access,
                                    &(vkt_shader_constants){.push = use->constants}, &reach))
                expand_binding(&to, vkt_set_bindings_find(bindings, access->binding), &reach,
                               access->stages);
    } else {
        VKT_EACH (descriptor, interface->descriptors) {
            reach.element = descriptor->element;
            reach.flags = descriptor->flags;
            if (descriptor->set == use->index)
                expand_binding(&to, vkt_set_bindings_find(bindings, descriptor->binding), &reach,
                               descriptor->stages);
        }
    }
}

static void visit_access(void *context, const vkt_access *access)
{
    execution *run = context;
    run->step.kind = VKT_STEP_ACCESS;
    run->step.access = *access;
    run->step.resource = vkt_access_resolve(run->objects, &run->step.access);
    if (!run->step.resource) {
        if (!run->objects->options.evaluates_shaders || access->flags & VKT_ACCESS_MAYBE ||
            !(access->flags & VKT_ACCESS_BOUND) ||
            vkt_objects_resource(run->objects, access->resource))
            return;
        run->step.kind = VKT_STEP_STALE_DESCRIPTOR;
    }
    run->visit(run->context, &run->step);
}

static void visit_barrier(void *context, const vkt_barrier *barrier)
{
    execution *run = context;
    run->step.kind = VKT_STEP_BARRIER;
    run->step.barrier = *barrier;
    run->step.resource = vkt_barrier_resolve(run->objects, &run->step.barrier);
    if (run->step.resource)
        run->visit(run->context, &run->step);
}

static void run_set_use(execution *run, const vkt_summary_entry *entry)
{
    const vkt_descriptor_set *set =
        vkt_objects_find(run->objects, VK_OBJECT_TYPE_DESCRIPTOR_SET, entry->set_use->set);
    run->step.command = entry->step.command;
    run->step.call = entry->step.call;
    if (set)
        vkt_set_use_expand(run->objects, entry->set_use, &set->bindings, visit_access, run);
}

/* The resource may be gone since the step was recorded; in a damaged trace, even replaced. */
static bool find_resource(const vkt_objects *objects, vkt_step *step)
{
    bool is_barrier = step->kind == VKT_STEP_BARRIER || step->kind == VKT_STEP_PASS_TRANSITION;
    if (step->kind == VKT_STEP_ACCESS)
        step->resource = vkt_access_resolve(objects, &step->access);
    else if (is_barrier && step->barrier.kind != VKT_BARRIER_MEMORY)
        step->resource = vkt_barrier_resolve(objects, &step->barrier);
    else
        return true;
    return step->resource;
}

static void run_buffer(execution *run, uint64_t id, int depth)
{
    vkt_command_buffer *buffer =
        run->objects->options.resources_only
            ? NULL
            : vkt_objects_find(run->objects, VK_OBJECT_TYPE_COMMAND_BUFFER, id);
    if (!buffer || buffer->is_running || depth > MOST_NESTING)
        return;
    buffer->is_running = true;
    const vkt_summary_entry *prefetched = buffer->summary.items;
    VKT_EACH (entry, buffer->summary) {
        if (entry->in_memory) {
            run->step.command = entry->step.command;
            run->step.call = entry->step.call;
            vkt_memory_entry_run(run->objects->descriptor_memory, entry->in_memory, visit_access,
                                 run);
            continue;
        }
        if (entry->set_use) {
            if (entry >= prefetched)
                prefetched = vkt_prefetch_sets(run->objects, entry,
                                               buffer->summary.items + buffer->summary.count);
            run_set_use(run, entry);
            continue;
        }
        if (!find_resource(run->objects, &entry->step))
            continue;
        run->visit(run->context, &entry->step);
        if (entry->step.kind == VKT_STEP_REFERENCE && run->secondary_runs++ < MOST_SECONDARY_RUNS)
            run_buffer(run, entry->step.object, depth + 1);
    }
    buffer->is_running = false;
}

void vkt_execute(vkt_objects *objects, uint64_t command_buffer, vkt_step_visitor *visit,
                 void *context)
{
    run_buffer(&(execution){objects, visit, context}, command_buffer, 0);
}

static const vkt_image_shape *shape_on_host(void *context, uint64_t image)
{
    return vkt_objects_image_shape(((execution *)context)->objects, image);
}

void vkt_execute_on_host(vkt_objects *objects, const vkt_record *record, vkt_step_visitor *visit,
                         void *context)
{
    static const vkt_effect_sink sink = {shape_on_host, visit_access, visit_barrier};
    if (!record->args || record->flags & VKT_IS_RECORDED ||
        !vkt_command_has_effects(record->command) || vkt_record_result(record) < VK_SUCCESS)
        return;
    execution run = {objects, visit, context, {.command = record->command, .call = record->call}};
    vkt_effects_of(record->command, record->args, &sink, &run);
}
