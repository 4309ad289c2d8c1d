/* Feeds calls straight to a checker, and collects what it reports. */
#pragma once

#include "model/rules/checker.h"

#define THE_DEVICE VKT_HANDLE(VkDevice, 2)

typedef struct scene {
    vkt_objects *objects;
    vkt_checker *checker;
    uint64_t calls;
    vkt_names broken; /* the VUIDs that the last call broke */
    vkt_violation last;
    char message[512]; /* of `last` */
} scene;

/* `info` creates THE_DEVICE, on a physical device with `facts`. */
void scene_open(scene *stage, const vkt_facts *facts, const VkDeviceCreateInfo *info);
void scene_close(scene *stage);

void scene_feed(scene *stage, vkt_command command, void *args);
#define FEED(stage, name, ...) scene_feed(stage, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})
