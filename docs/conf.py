"""Builds the manual as a site: sphinx-build -W docs build/site. It loads nothing from outside."""

import inspect
import re

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.ext.napoleon import NumpyDocstring

import exactflow

project = "exactflow"
release = exactflow.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
smartquotes = False  # It would turn an option's two hyphens into a dash.
default_role = "code"  # A backtick means in a docstring what it means in Markdown.

# A field without a docstring of its own is described in that of its class.
autodoc_default_options = {"members": True, "inherited-members": "BaseException,Sequence,tuple"}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # The docstrings say in words what each parameter takes.
napoleon_google_docstring = False
napoleon_numpy_docstring = False  # read_numpydoc calls napoleon instead.
napoleon_use_param = False
napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"exactflow {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_theme_options = {"top_of_page_buttons": []}

TITLED_FENCE = re.compile(r'^```(\w+) title="([^"]+)"$', re.MULTILINE)
SUBSCRIPT = re.compile(r"(?:(?<=[′⁺⁻])|(?<=\b[^\W\d_]))_([a-z]|min|max)\b")


def caption_files(app, *place_and_source):
    """Show the name of the file that a code block stands for."""
    source = place_and_source[-1]
    source[0] = TITLED_FENCE.sub(r"```{code-block} \1\n:caption: \2\n", source[0])


def read_numpydoc(app, what, name, thing, options, lines):
    """Read a property like a function, or napoleon takes all before a colon for its type."""
    kind = "function" if what in ("attribute", "data", "property") else what
    if what == "data" and isinstance(thing, tuple):
        lines.clear()  # This is the docstring of `tuple`. The page describes the constant.
    lines[:] = NumpyDocstring(lines, app.config, app, kind, name, thing, options).lines()


def skip_tuple_fields(app, what, name, thing, skip, options):
    """Leave out the docstrings that Python makes up for the fields of a named tuple."""
    return True if (thing.__doc__ or "").startswith("Alias for field number") else None


def tidy_signature(app, what, name, thing, options, signature, returns):
    """Show defaults as a user writes them, and no constructor that only the library can call."""
    if not signature:
        return None
    if what == "class" and any(p.startswith("_") for p in inspect.signature(thing).parameters):
        return "", None
    signature = re.sub(r"=mpq\((\d+), ?1\)", r"=\1", signature)
    return re.sub(r"=inf\b", "=INFINITY", signature), None


def lower_subscripts(app, doctree):
    """Set the u of a formula's ℓ_u as a subscript, except in code."""
    code = (nodes.literal, nodes.FixedTextElement)
    for text in list(doctree.findall(nodes.Text)):
        parts = SUBSCRIPT.split(text.astext())
        ancestor = text.parent
        while ancestor is not None and not isinstance(ancestor, code):
            ancestor = ancestor.parent
        if len(parts) > 1 and ancestor is None:
            lowered = [
                nodes.subscript(text=part) if index % 2 else nodes.Text(part)
                for index, part in enumerate(parts)
            ]
            text.parent.replace(text, lowered)


def set_dashes(app, doctree):
    """Turn the two hyphens after a parameter's name into a dash, as smart quotes would."""
    for fields in doctree.findall(nodes.field_body):
        for text in list(fields.findall(nodes.Text)):
            if " -- " in text:
                text.parent.replace(text, nodes.Text(text.replace(" -- ", " \N{EN DASH} ")))


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", caption_files)
    app.connect("include-read", caption_files)
    app.connect("autodoc-process-docstring", read_numpydoc)
    app.connect("autodoc-skip-member", skip_tuple_fields)
    app.connect("autodoc-process-signature", tidy_signature)
    app.connect("doctree-read", lower_subscripts)
    app.connect("doctree-read", set_dashes)
