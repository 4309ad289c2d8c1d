/* Which objects a call brings into being or ends, found from its parameters. Nothing allocates. */
#pragma once

#include "format/codec/record.h"
#include "model/calls/meaning.h"

/* The parameter with the handles that a command creates or obtains, or with those that it destroys;
 * or NULL. The handles in device groups are in no such parameter. */
const vkt_member *vkt_command_outputs(vkt_command command);
const vkt_member *vkt_command_destroyed(vkt_command command);

typedef void vkt_handle_visitor(void *context, VkObjectType type, uint64_t id);

/* Each handle that a decoded call returns, in order, null ones too. Queues, physical devices and
 * swapchain images come again each time that they are asked for. */
void vkt_record_each_output(const vkt_record *record, vkt_handle_visitor *visit, void *context);

/* Each handle that it is given, at any depth. */
void vkt_record_each_input(const vkt_record *record, vkt_handle_visitor *visit, void *context);

/* Each handle that it destroys by name; not what goes down with it. */
void vkt_record_each_destroyed(const vkt_record *record, vkt_handle_visitor *visit, void *context);
