/* The device addresses of a run.
 *
 * The program's data stays as it was captured, in memory and in constants, so it holds captured
 * addresses in whatever form the program likes. One becomes live only where it is used: in an
 * argument whose type is an address (arguments.h), or as a shader follows it (shader.h). */
#pragma once

#include "replay/addresses/table.h"
#include "replay/state.h"

/* For a device that has been created, and one whose objects are gone. `device->addresses` stays
 * NULL where the program takes no address on it; all below can be called even so. */
void vkt_addresses_open_device(vkt_replay *replay, vkt_device *device);
void vkt_addresses_close_device(vkt_device *device);

/* Gives an object its addresses, unless it has them. The plan must have expected them. */
bool vkt_addresses_add(vkt_replay *replay, vkt_live *object, vkt_address_space space,
                       uint64_t captured, uint64_t size, uint64_t live);

/* Before an object, or its memory, is destroyed. It need not have addresses. */
void vkt_addresses_forget(vkt_replay *replay, const vkt_live *object);

/* The end of a buffer counts as in it. An address that nothing has, as 0, comes back unchanged. */
VkDeviceAddress vkt_live_address(const vkt_device *device, vkt_address_space space,
                                 VkDeviceAddress captured);

/* The buffer that reaches furthest from a captured address, and where that lies in it; or NULL. */
vkt_resource_object *vkt_addressed_buffer(const vkt_device *device, VkDeviceAddress captured,
                                          VkDeviceSize *offset);

/* Where shaders of any queue find a table (lookup.glsl), for the device's whole life. It is up to
 * date for each submit. 0 after a failure, and where the program takes no address on the device. */
VkDeviceAddress vkt_address_table_of(vkt_replay *replay, vkt_device *device,
                                     vkt_address_space space);

/* 0 where shaders need not search the table: it will have no address, or only captured ones. */
uint32_t vkt_address_rows_searched(const vkt_device *device, vkt_address_space space);
