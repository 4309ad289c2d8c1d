/* The physical and logical devices of a trace. One thread at a time. Ends the process when memory
 * runs out. */
#pragma once

#include "base/map.h"
#include "format/codec/record.h"
#include "model/device/setup.h"

/* {0} is empty. */
typedef struct vkt_devices {
    vkt_map facts;             /* by physical device */
    uint32_t instance_version; /* the newest that an instance asked for; 0 before the first */
} vkt_devices;

/* Give it every record in order. Where that is a vkCreateDevice that succeeded, it fills `setup`,
 * which is then the caller's, and returns the device's facts; else NULL. Facts last until
 * vkt_devices_free, and are empty and partial where the trace has none. */
const vkt_facts *vkt_devices_feed(vkt_devices *devices, const vkt_record *record,
                                  vkt_device_setup *setup);

void vkt_devices_free(vkt_devices *devices);
