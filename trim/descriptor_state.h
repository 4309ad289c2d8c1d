/* Writes that give a descriptor set the contents that it has now. */
#pragma once

#include "model/objects/descriptors.h"
#include "trim/journal.h"

void vkt_descriptor_set_save(vkt_journal *journal, const vkt_objects *objects,
                             const vkt_descriptor_set *set);
