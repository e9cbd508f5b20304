"""Subsurface: stack a descent, track its arrivals, and fit velocity, thickness and Q."""

from seisapp.web.page import Page
from seisapp.web.pages.subsurface import results  # noqa: F401  (its callbacks)
from seisapp.web.pages.subsurface.controls import layout

PAGE = Page("/subsurface", "Subsurface", 70, layout)
