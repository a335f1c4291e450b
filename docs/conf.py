"""Builds the manual as a site: sphinx-build -W docs build/site. It loads nothing from outside."""

import inspect
import re

from pygments.lexers.special import TextLexer

import exactflow

project = "exactflow"
release = exactflow.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
smartquotes = False  # It would turn an option's two hyphens into a dash.
default_role = "code"  # A backtick means in a docstring what it means in Markdown.

autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # The docstrings say in words what each parameter takes.
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"exactflow {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_theme_options = {"top_of_page_buttons": []}

TITLED_FENCE = re.compile(r'^```(\w+) title="([^"]+)"$', re.MULTILINE)


def caption_files(app, *place_and_source):
    """Show the name of the file that a code block stands for."""
    source = place_and_source[-1]
    source[0] = TITLED_FENCE.sub(r"```{code-block} \1\n:caption: \2\n", source[0])


def hide_private_constructor(app, what, name, thing, options, signature, returns):
    """Show no signature for a result, which only the library can build."""
    if what == "class" and signature:
        parameters = inspect.signature(thing).parameters
        if any(parameter.startswith("_") for parameter in parameters):
            return "", None
    return None


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", caption_files)
    app.connect("include-read", caption_files)
    app.connect("autodoc-process-signature", hide_private_constructor)
