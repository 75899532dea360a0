"""A problem made from a data sheet: blocks of redundant parts, joined by a structure."""
