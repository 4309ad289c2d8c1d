/* Devices and queues. They stay until the analysis ends, since other objects point to them. */
#pragma once

#include "analyze/track/analysis.h"

/* Call each while the record that makes the object is current. */
void vkt_devices_add(vkt_analysis *a, vkt_object *object);
void vkt_devices_add_queue(vkt_analysis *a, vkt_queue *model);

/* The device of an object. One that the trace never made has no heaps and a granularity of 1. */
vkt_tracked_device *vkt_devices_find(vkt_analysis *a, uint64_t id);

void vkt_devices_store_queue(vkt_analysis *a, const vkt_queue *queue);

/* The facts of a physical device, or of the first that the program used for 0; NULL if unknown. */
const vkt_args_vktDeviceFacts *vkt_devices_facts(const vkt_trace_summary *summary, uint64_t id);

/* Stores the heaps, and releases every device and queue. */
void vkt_devices_finish(vkt_analysis *a);
