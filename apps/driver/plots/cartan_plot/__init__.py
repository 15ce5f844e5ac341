"""The pictures of an output directory of any app on the driver. See docs/plots.md."""
