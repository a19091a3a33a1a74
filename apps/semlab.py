"""The semlab window. Start it with `panel serve apps/semlab.py --address localhost --show`."""

import sys
from pathlib import Path

# Bokeh puts this folder first on the path, where this file would hide the package of its name.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from semlab.ui.workbench import page

page().servable()
