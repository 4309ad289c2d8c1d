/* What the shaders that are bound reach through device addresses. An address that comes from push
 * or specialization constants is known when the command is recorded; any other may lead anywhere.
 */
#include "capture/work/commands.h"
#include "model/calls/effects.h"

/* Reaches of addresses that lie near each other share an id, by which they are merged. */
static vkt_ref ref_of_address(uint64_t address)
{
    return (vkt_ref){0, UINT64_C(1) << 62 | address >> 16};
}

static void add_open_ended(vkt_layer_commands *commands, const vkt_reach *reach)
{
    /* Two such addresses may lie in two buffers, however near they are. */
    const vkt_reach *earlier = vkt_commands_recall(commands, reach->ref.id, reach->access);
    if (!earlier || earlier->begin != reach->begin || earlier->is_around != reach->is_around)
        earlier = vkt_commands_append(commands, reach);
    if (earlier && reach->access & VKT_REACH_WRITES && !reach->is_around)
        commands->last_write = (uint32_t)(earlier - commands->reaches.items) + 1;
}

void vkt_commands_add_address(vkt_layer_commands *commands, uint64_t address, uint64_t size,
                              uint8_t access)
{
    vkt_reach reach = {ref_of_address(address), address, vkt_end_of(address, size),
                       .kind = VKT_REACH_ADDRESS, .access = access};
    if (reach.end == UINT64_MAX) {
        reach.ref.id |= UINT64_C(1) << 63;
        add_open_ended(commands, &reach);
    } else if (size) {
        vkt_commands_add(commands, &reach);
    }
}

void vkt_commands_add_around(vkt_layer_commands *commands, uint64_t address, uint8_t access)
{
    vkt_reach reach = {ref_of_address(address),   address,          UINT64_MAX,
                       .kind = VKT_REACH_ADDRESS, .access = access, .is_around = true};
    reach.ref.id |= UINT64_C(1) << 63;
    add_open_ended(commands, &reach);
}

static void add_anywhere(vkt_layer_commands *commands, const vkt_layer_pipeline *pipeline,
                         uint8_t access)
{
    vkt_reach reach = {{0, UINT64_MAX},
                       .begin = pipeline->base.id,
                       .extra = pipeline->pointers.is_unknown,
                       .kind = VKT_REACH_ANYWHERE,
                       .access = access};
    if (!vkt_commands_recall(commands, reach.ref.id, access))
        vkt_commands_append(commands, &reach);
}

static void follow(vkt_layer_commands *commands, const vkt_layer_bind_point *bound,
                   const vkt_layer_pipeline *pipeline, const vkt_push_constants *pushed)
{
    const vkt_shader_interface *interface = &pipeline->pointers;
    if (interface->is_unknown) {
        add_anywhere(commands, pipeline, VKT_REACH_READ | VKT_REACH_MAY_WRITE);
        return;
    }
    const vkt_shader_constants constants = {NULL, pushed};
    VKT_EACH (access, interface->accesses) {
        vkt_shader_reach reach;
        if (!(bound->has_new_shaders ||
              bound->changed_words & vkt_shader_pushed_words(interface, access)) ||
            !vkt_shader_evaluate(interface, access, &constants, &reach))
            continue;
        uint8_t flags = VKT_REACH_READ | (reach.flags & VKT_ACCESS_WRITE ? VKT_REACH_MAY_WRITE : 0);
        if (reach.source == VKT_SOURCE_ANYWHERE)
            add_anywhere(commands, pipeline, flags);
        else if (reach.flags & VKT_ACCESS_AROUND)
            vkt_commands_add_around(commands, reach.offset, flags);
        else
            vkt_commands_add_address(commands, reach.offset, reach.size, flags);
    }
}

void vkt_commands_follow_pointers(vkt_layer_commands *commands, vkt_bind_point point)
{
    vkt_layer_bind_point *bound = &commands->points[point];
    for (uint32_t slots = bound->pointer_slots; slots; slots &= slots - 1)
        follow(commands, bound, bound->with_pointers[__builtin_ctz(slots)],
               &commands->pushed[point]);
    bound->has_new_shaders = false;
    bound->changed_words = 0;
}
