"""The manual as a site: python dev.py docs"""

from kstable import __version__

project, release = "kstable", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
default_role = "code"
myst_heading_anchors = 3
autodoc_typehints = "none"  # The unions run to many lines, and each parameter is described in words.
autodoc_member_order = "bysource"
napoleon_use_ivar = True
