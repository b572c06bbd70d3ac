"""Reads back what a panel shows."""

import numpy as np

#: The kinds that have the data on their x axis.
KINDS = ["probability", "cdf", "density", "hazard"]


def line(axes, label):
    return next(line for line in axes.lines if line.get_label() == label).get_xydata()


def on_panel(axes, label):
    """A line's points, as shares of the panel's width and height."""
    axes.get_xlim()
    return (axes.transData - axes.transAxes).transform(line(axes, label))


def band(axes):
    """Its x, and its lower and upper edges."""
    vertices = axes.collections[0].get_paths()[0].vertices
    x = np.unique(vertices[:, 0])
    edges = [vertices[vertices[:, 0] == value, 1] for value in x]
    return x, np.array([min(pair) for pair in edges]), np.array([max(pair) for pair in edges])


def covered(axes, label="data"):
    (x, low, high), (at, y) = band(axes), line(axes, label).T
    return ((np.interp(at, x, low) <= y) & (y <= np.interp(at, x, high))).all()


def legend(axes):
    box = axes.get_legend()
    text = "\n".join(text.get_text() for text in (box.get_title(), *box.get_texts()))
    return text.replace("\u00a0", " ")
