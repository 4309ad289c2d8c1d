/* The loader checks the extensions of vkCreateDevice against the list that the layers give, and
 * refuses the call before any layer sees it. To name a hidden extension that a program asks for,
 * the layer must let that check pass and refuse the call itself. */
#pragma once

#include <stdbool.h>

/* Whether the stack holds only this layer and the loader, up to the loader's vkCreateDevice. False
 * where it cannot be read; the loader then refuses by itself. */
bool vkt_is_loader_checking_extensions(void);
