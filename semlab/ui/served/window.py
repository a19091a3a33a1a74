"""The script that `semlab serve` hands to Panel. It has a folder to itself, which Bokeh puts first
on the path, where any neighbour could hide a library of its name."""

from semlab.ui.workbench import page

page().servable()
