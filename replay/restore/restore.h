/* Puts the layouts and contents that a trimmed trace starts from into the live objects. */
#pragma once

#include "replay/observer.h"

typedef struct vkt_restore vkt_restore;

/* Adds itself to the observers of `replay`. Destroy it after the last run; NULL is allowed. */
vkt_restore *vkt_restore_create(vkt_replay *replay);
void vkt_restore_destroy(vkt_restore *restore);
