/* capture --target: shows the program only what another device offers too. That device's facts are
 * in the file that VKTRAIL_TARGET names. Without one, nothing here changes anything. */
#pragma once

#include "capture/call.h"

bool vkt_target_has_extension(const char *name);

/* Cuts down the driver's answer to a query of features, properties or formats. */
void vkt_target_narrow(vkt_call *call);
