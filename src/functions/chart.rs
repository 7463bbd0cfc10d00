//! What to draw from a result. The command does the drawing.

/// A line chart of a result table, by column numbers.
#[derive(Clone, Default)]
pub struct Chart {
    /// The heading.
    pub title: String,
    /// The label of the vertical axis.
    pub y_label: String,
    /// The column on the horizontal axis, which holds numbers or dates.
    pub x: usize,
    /// Each value of this column gets a panel of its own.
    pub panel: Option<usize>,
    /// Whether each of the lines gets a panel of its own, as series in different units need.
    pub has_panel_per_line: bool,
    /// Each value of this column gets lines of its own within a panel.
    pub group: Option<usize>,
    /// The rows that are not drawn, in rising order.
    pub hidden_rows: Vec<usize>,
    /// Columns drawn as lines.
    pub lines: Vec<usize>,
    /// Columns drawn as dots.
    pub points: Vec<usize>,
    /// Lower and upper columns of shaded bands, widest first.
    pub bands: Vec<(usize, usize)>,
    /// The number of a band's first values that the axis need not cover, because they rest on almost no data.
    pub unscaled_points: usize,
    /// Whether a panel whose values are positive and span a wide range gets a logarithmic axis.
    pub allows_log_scale: bool,
}

impl Chart {
    /// A chart of these columns as lines, against the first column.
    pub(super) fn lines(title: &str, y_label: &str, lines: impl IntoIterator<Item = usize>) -> Self {
        Self { title: title.into(), y_label: y_label.into(), lines: lines.into_iter().collect(), ..Self::default() }
    }
}
