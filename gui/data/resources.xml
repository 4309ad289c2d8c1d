<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/dev/vktrail/Viewer">
    <file alias="icons/scalable/apps/dev.vktrail.Viewer.svg">data/dev.vktrail.Viewer.svg</file>
    <file alias="style.css">data/style.css</file>
    <file>comparison.ui</file>
    <file>panes/calls.ui</file>
    <file>panes/contents.ui</file>
    <file>panes/details.ui</file>
    <file>panes/findings.ui</file>
    <file>panes/overview.ui</file>
    <file>panes/resources.ui</file>
    <file>panes/side.ui</file>
    <file>panes/stage.ui</file>
    <file>window.ui</file>
    <file>workspace.ui</file>
  </gresource>
</gresources>
