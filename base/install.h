/* Finds the other parts of this installation, or of this build folder, which has the same layout.
 */
#pragma once

/* The absolute path of `relative` (such as "bin/vktrail-view") under the prefix that the running
 * program is installed in. Release with free(). The file need not exist. */
char *vkt_install_path(const char *relative);
