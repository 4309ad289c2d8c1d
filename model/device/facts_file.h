/* Hands a device's facts from the launcher to the layer, which links no JSON parser. The file is
 * the version of vktrail, then a vktDeviceFacts note. Nothing here aborts. */
#pragma once

#include "model/device/facts.h"

/* Sets errno where it fails. */
bool vkt_facts_save(const vkt_facts *facts, int fd);

/* Fills zeroed `facts`; release them with vkt_facts_free either way. */
bool vkt_facts_load(vkt_facts *facts, const char *path, vkt_error *error);
