#include "replay/addresses/plan.h"

#include "model/calls/meaning.h"
#include "replay/addresses/arguments.h"
#include "replay/addresses/shader.h"
#include "replay/memory/surveyor.h"

#include <inttypes.h>

#define VECTOR_ALIGNMENT 16

struct vkt_address_plan {
    vkt_map devices; /* an array of vkt_address_bounds for each */
};

typedef struct planner {
    vkt_replay *replay;
    vkt_map sizes; /* of the buffers that exist, by id */
    bool translates;
} planner;

static void expect(vkt_replay *replay, VkDevice device, vkt_address_space space, uint64_t address,
                   uint64_t size)
{
    if (!device || !address)
        return;
    vkt_address_bounds *bounds = vkt_map_get(&replay->address_plan->devices, VKT_ID(device));
    if (!bounds) {
        bounds = vkt_alloc(VKT_SPACE_COUNT, sizeof *bounds);
        vkt_map_put(&replay->address_plan->devices, VKT_ID(device), bounds);
    }
    vkt_address_bounds_add(&bounds[space], address, size);
}

static bool check_code(void *context, const vkt_visit *visit)
{
    planner *self = context;
    vkt_replay *replay = self->replay;
    vkt_shader_code shader;
    if (!vkt_shader_code_of(visit, &shader))
        return true;
    bool keeps = replay->survey->keeps_addresses;
    const vkt_table_place tables[] = {[VKT_SPACE_BUFFERS].searched_rows = keeps ? 0 : 2,
                                      [VKT_SPACE_STRUCTURES].searched_rows = 2};
    vkt_translated_shader translated = {.flaw =
                                            keeps ? NULL : "is in the capture driver's own form"};
    if (!shader.is_binary)
        translated = vkt_shader_translate(*shader.code, *shader.size, tables, &replay->arena);
    if (translated.flaw)
        VKT_REPORT(replay, CAUTION, "memory", translated.flaw,
                   "a shader %s, so it may follow a captured device address, which means nothing "
                   "here",
                   translated.flaw);
    self->translates |= translated.code != NULL;
    if (translated.code)
        VKT_REPORT(replay, ADAPTATION, "memory", "device addresses",
                   "shaders translate device addresses as they follow them");
    return true;
}

static void visit(void *context, vkt_record *record)
{
    planner *self = context;
    switch (record->command) {
    case VKT_CMD_vkCreateBuffer: {
        const vkt_args_vkCreateBuffer *args = record->args;
        uint64_t id = VKT_ID(*args->pBuffer);
        if (id && !vkt_map_get(&self->sizes, id))
            vkt_map_put(&self->sizes, id, vkt_memdup(&args->pCreateInfo->size, sizeof(uint64_t)));
        break;
    }
    case VKT_CMD_vkDestroyBuffer:
        free(vkt_map_remove(&self->sizes, VKT_ID(VKT_ARGS(record, vkDestroyBuffer)->buffer)));
        break;
    case VKT_CMD_vkGetBufferDeviceAddress: {
        const vkt_args_vkGetBufferDeviceAddress *args = record->args;
        const uint64_t *size = vkt_map_get(&self->sizes, VKT_ID(args->pInfo->buffer));
        if (size)
            expect(self->replay, args->device, VKT_SPACE_BUFFERS, args->result, *size);
        break;
    }
    case VKT_CMD_vkGetAccelerationStructureDeviceAddressKHR: {
        const vkt_args_vkGetAccelerationStructureDeviceAddressKHR *args = record->args;
        expect(self->replay, args->device, VKT_SPACE_STRUCTURES, args->result, 1);
        break;
    }
    default:
        if (vkt_command_takes_shaders(record->command))
            vkt_walk(vkt_args_types[record->command], record->args, check_code, self);
        break;
    }
}

/* A program may round an address up within its buffer, and tell the compiler of that alignment. */
static void check_alignments(vkt_replay *replay)
{
    VKT_EACH (placement, replay->survey->plan.placements)
        if ((placement->flags & VKT_PLACEMENT_ADDRESSED) && replay->survey->plan.blocks.count &&
            (placement->position - placement->offset) % VECTOR_ALIGNMENT) {
            VKT_REPORT(replay, CAUTION, "memory", "address alignment",
                       "buffer %" PRIu64 " needs more alignment here than it had, so an address "
                       "within it that was a multiple of %d is none",
                       placement->resource, VECTOR_ALIGNMENT);
            return;
        }
}

bool vkt_address_plan_make(vkt_replay *replay)
{
    bool wanted[VKT_COMMAND_LIMIT], takes_any = false;
    for (vkt_command command = 0; command < VKT_COMMAND_LIMIT; command++) {
        bool gives_address = vkt_command_means(command, VKT_MEANING_GIVES_ADDRESS);
        takes_any |= gives_address && vkt_trace_use(replay->trace, command).count;
        wanted[command] = gives_address || vkt_command_takes_shaders(command);
    }
    if (!takes_any)
        return true;
    wanted[VKT_CMD_vkCreateBuffer] = wanted[VKT_CMD_vkDestroyBuffer] = true;
    replay->address_plan = VKT_NEW(vkt_address_plan);
    planner self = {replay};
    bool ok = vkt_replay_scan(replay, "planning", false, wanted, visit, &self);
    if (self.translates)
        check_alignments(replay);
    VKT_MAP_EACH (entry, &self.sizes)
        free(entry->value);
    vkt_map_free(&self.sizes);
    return ok;
}

void vkt_address_plan_destroy(vkt_address_plan *plan)
{
    if (!plan)
        return;
    VKT_MAP_EACH (entry, &plan->devices) {
        vkt_address_bounds *bounds = entry->value;
        for (size_t space = 0; space < VKT_SPACE_COUNT; space++)
            VKT_ARRAY_FREE(bounds[space]);
        free(bounds);
    }
    vkt_map_free(&plan->devices);
    free(plan);
}

const vkt_address_bounds *vkt_address_plan_bounds(const vkt_address_plan *plan, uint64_t device)
{
    return plan ? vkt_map_get(&plan->devices, device) : NULL;
}
