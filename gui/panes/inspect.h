/* The sections of the details pane. Each adds nothing where it has nothing to say. */
#pragma once

#include "gui/state/session.h"
#include "gui/widgets/sheet.h"

/* The chosen finding and the others of the selected resource, with links to their calls. */
void vkt_inspect_findings(vkt_sheet *sheet, const VktSession *session);

/* The selection's layout, contents and owner at the cursor, with links to what set them. */
void vkt_inspect_state(vkt_sheet *sheet, const VktSession *session);

/* Creation parameters, bindings, aliases and views. */
void vkt_inspect_resource(vkt_sheet *sheet, vkt_document *document,
                          const vkt_listed_resource *resource);
void vkt_inspect_allocation(vkt_sheet *sheet, vkt_document *document,
                            const vkt_listed_allocation *allocation);
