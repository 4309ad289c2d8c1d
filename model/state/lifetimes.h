/* The state's part in creating and destroying objects. Private to this folder. */
#pragma once

#include "model/state/state.h"

/* Callbacks of vkt_objects, whose context is the vkt_state. */
void vkt_state_object_created(void *context, vkt_object *object);
void vkt_state_object_destroyed(void *context, vkt_object *object);
