"""Sphinx's settings. Nothing here, and no formula in the built site, needs the network."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

import qiskit_stabmat

project = "qiskit-stabmat"
release = qiskit_stabmat.__version__
language = "en"

sys.path.insert(0, str(Path(__file__).parent))
extensions = [f"sphinx.ext.{name}" for name in ("autodoc", "autosummary", "napoleon", "viewcode")]
extensions += ["myst_parser", "qiskit_sphinx_theme", "signatures"]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

add_module_names = False
autodoc_typehints = "none"  # signatures.py writes them.
maximum_signature_line_length = 90
autodoc_preserve_defaults = True
autodoc_default_options = {"members": True, "inherited-members": "tuple, BaseException, BackendV2"}
napoleon_use_ivar = True

html_theme = "qiskit-ecosystem"
html_title = f"{project} {release}"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["tables.css"]
html_math_renderer = "mathml"


def _write_formula(translator: Any, node: Any) -> None:
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    translator.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    """Have formulas rendered to MathML during the build, which browsers show with no script."""
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
