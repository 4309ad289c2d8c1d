/* The kit's list of the objects that it owns. */
#pragma once

#include "tests/kit/kit.h"

void kit_objects_create(kit *k);
void kit_objects_destroy(kit *k);
