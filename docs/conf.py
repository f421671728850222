import os

import skentropy

# Compiling MNE's own kernels takes far longer than the examples that would use them.
os.environ.setdefault("MNE_USE_NUMBA", "false")

project = "skentropy"
author = "The skentropy developers"
copyright = "2026, the skentropy developers"
release = skentropy.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["_build", "_templates"]
templates_path = ["_templates"]
html_theme = "furo"
html_title = "skentropy"
myst_heading_anchors = 3

autodoc_typehints = "none"
autosummary_ignore_module_all = False
napoleon_use_ivar = True
napoleon_use_rtype = False
napoleon_use_param = False

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "within_subsection_order": "ExampleTitleSortKey",
}
