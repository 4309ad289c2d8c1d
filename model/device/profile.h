/* A device's facts as a Vulkan Profiles JSON file. Not for the layer: this needs json-c. */
#pragma once

#include "model/device/facts.h"

#include <stdio.h>

/* Fills zeroed `facts` from the file's first profile; release them with vkt_facts_free either way.
 * Names may be in any letter case; those that this build does not know are passed over. A mistake
 * fails with "PATH:LINE: what is wrong". */
bool vkt_profile_load(vkt_facts *facts, const char *path, vkt_error *error);

/* The same for UTF-8 text in memory; `name` stands for the path in messages. */
bool vkt_profile_parse(vkt_facts *facts, const char *name, const char *text, vkt_error *error);

void vkt_profile_write(const vkt_facts *facts, FILE *stream);
