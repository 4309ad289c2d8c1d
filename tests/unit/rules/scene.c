#include "tests/unit/rules/scene.h"

#include "format/codec/encoder.h"
#include "model/device/note.h"

#include <stdio.h>

static void collect(void *context, const vkt_violation *violation)
{
    scene *stage = context;
    vkt_names_put(&stage->broken, violation->vuid, true);
    snprintf(stage->message, sizeof stage->message, "%s", violation->message);
    stage->last = *violation;
    stage->last.message = stage->message;
}

void scene_feed(scene *stage, vkt_command command, void *args)
{
    uint32_t flags = vkt_commands[command].flags;
    if (!(flags & VKT_IS_NOTE)) {
        stage->calls++;
        vkt_names_free(&stage->broken);
    }
    vkt_record record = {command, command, flags, .call = stage->calls, .frame = 1, .args = args};
    vkt_encoder encoder = {0};
    vkt_encoder_reset(&encoder);
    vkt_encode(&encoder, command, args);
    record.payload = encoder.start; /* which holds the result */
    record.payload_size = (size_t)(encoder.at - encoder.start);
    vkt_checker_check(stage->checker, &record);
    vkt_objects_feed(stage->objects, &record);
    vkt_encoder_free(&encoder);
}

void scene_open(scene *stage, const vkt_facts *facts, const VkDeviceCreateInfo *info)
{
    *stage = (scene){.objects = vkt_objects_create(&(vkt_objects_options){.resources_only = true})};
    stage->checker = vkt_checker_create(stage->objects, collect, stage);

    vkt_arena arena = {0};
    vkt_args_vktDeviceFacts note = {VKT_HANDLE(VkPhysicalDevice, 1)};
    if (!vkt_facts_to_note(facts, &note, &arena))
        vkt_out_of_memory();
    scene_feed(stage, VKT_CMD_vktDeviceFacts, &note);
    FEED(stage, vkCreateDevice, note.physicalDevice, info, .pDevice = &(VkDevice){THE_DEVICE});
    vkt_arena_free(&arena);
}

void scene_close(scene *stage)
{
    vkt_checker_destroy(stage->checker);
    vkt_objects_destroy(stage->objects);
    vkt_names_free(&stage->broken);
}
