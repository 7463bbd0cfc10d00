//! What to draw from a result. The command does the drawing.

/// A line chart of a result table, by column numbers.
#[derive(Clone, Default)]
pub struct Chart {
    /// The heading.
    pub title: String,
    /// The label of the vertical axis.
    pub y_label: String,
    /// The horizontal axis: numbers or dates.
    pub x: usize,
    /// Each value of this column gets a panel of its own.
    pub panel: Option<usize>,
    /// Whether each of the lines gets a panel of its own, as series in different units need.
    pub parts_lines: bool,
    /// Each value of this column gets lines of its own within a panel.
    pub group: Option<usize>,
    /// The rows that are not drawn, in rising order.
    pub left_out: Vec<usize>,
    /// Columns drawn as lines.
    pub lines: Vec<usize>,
    /// Columns drawn as dots.
    pub points: Vec<usize>,
    /// Lower and upper columns of shaded bands, widest first.
    pub bands: Vec<(usize, usize)>,
    /// How many of a band's first values may run off the chart, as they rest on almost no data.
    pub unsettled: usize,
    /// Whether a panel whose values are positive and span a wide range gets a logarithmic axis.
    pub allows_log_scale: bool,
}

impl Chart {
    /// Lines against the first column.
    pub(super) fn lines(title: &str, y_label: &str, lines: impl IntoIterator<Item = usize>) -> Self {
        Self { title: title.into(), y_label: y_label.into(), lines: lines.into_iter().collect(), ..Self::default() }
    }
}
