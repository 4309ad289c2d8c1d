/* Memory that work may reach without naming it: through a device address, or through a descriptor
 * that the program keeps in memory of its own. */
#pragma once

#include "capture/work/ranges.h"

/* False where memory runs out. Destroy also after a failure. */
bool vkt_pooled_create(vkt_layer_device *device);
void vkt_pooled_destroy(vkt_layer_device *device);

/* The program has been given a descriptor for a buffer's bytes or an image, as bytes. The access is
 * READ, with MAY_WRITE where shaders can store through it. Any thread may call, with no lock. */
void vkt_described_add(vkt_layer_device *device, const vkt_reach *reach);

/* These are used under the device's lock. */
void vkt_described_visit(vkt_layer_device *device, bool writes, const vkt_range_visitor *visitor);

/* All buffers whose address the program has asked for. */
void vkt_addressed_visit(vkt_layer_device *device, bool writes, const vkt_range_visitor *visitor);

/* For a VKT_REACH_ADDRESS. Returns false where it may lead to any of those. */
bool vkt_address_visit(vkt_layer_device *device, const vkt_reach *reach,
                       const vkt_range_visitor *visitor);
