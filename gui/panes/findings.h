/* The list of findings, with its filters. */
#pragma once

#include "gui/panes/pane.h"

G_DECLARE_FINAL_TYPE(VktFindings, vkt_findings, VKT, FINDINGS, VktPane)

/* Goes to the next (1) or previous (-1) finding in the list. */
void vkt_findings_step(VktFindings *self, int step);

/* The filters, for a tab bar to show. Take them once. */
GtkWidget *vkt_findings_filters(VktFindings *self);
