import numpy as np
import pytest

from bionomic.analysis.show.figures.style import label, laid_out, new_figure


def figure_of(low, high):
    figure, grid = new_figure(2)
    for ax, scale in zip(grid, (1, 1e4), strict=True):
        ax.plot([2020, 2047], [low * scale, high * scale])
        label(ax, "Rent", "year", "rent (EUR a year)")
    return figure


def in_sight(axis):
    low, high = axis.get_view_interval()
    return [
        text.get_text()
        for place, text in zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
        if low <= place <= high
    ]


@pytest.mark.parametrize("ends", [(0, 92), (-3e4, 0.5), (1e-7, 3e-7)])
def test_a_fixed_layout_is_the_one_that_matplotlib_finds_alone(ends):
    free, fixed = figure_of(*ends), figure_of(*ends)
    free.draw_without_rendering()
    with laid_out(fixed, free.dpi) as canvas:
        canvas.draw()
    for one, other in zip(free.axes, fixed.axes, strict=True):
        assert np.allclose(one.bbox, other.bbox, atol=1)
        for ours, theirs in ((one.xaxis, other.xaxis), (one.yaxis, other.yaxis)):
            assert in_sight(ours) == in_sight(theirs)
            assert np.allclose(
                ours.label.get_window_extent(), theirs.label.get_window_extent(), atol=1
            )
