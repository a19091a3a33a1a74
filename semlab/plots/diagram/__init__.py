"""The path diagram: where its nodes go, how its arrows run, and the SVG that shows them."""
