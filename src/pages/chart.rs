//! Draws a result table as SVG.

use super::canvas::Canvas;
use super::rounded;
use crate::functions::Chart;
use esgkit_numerics::Result;
use esgkit_table::{Cell, Date, Table};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use std::ops::Range;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and more for crowded charts.
const COLOURS: [RGBColor; 14] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
    RGBColor(120, 70, 160),
    RGBColor(140, 140, 30),
    RGBColor(160, 20, 50),
    RGBColor(20, 40, 130),
    RGBColor(120, 210, 120),
    RGBColor(125, 75, 20),
    RGBColor(165, 165, 165),
];
const FONT: &str = "sans-serif";
const MAX_PANELS: usize = 60;
const LEGEND_LINE: u32 = 20;
const TICKS: usize = 8;
/// The pixels beside the y axis for its title and tick marks, and for each character of its labels.
const Y_TITLE: u32 = 29;
const DIGIT: u32 = 7;

type Outcome<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Rows<'a> = Vec<&'a [Cell]>;
type Area<'a> = DrawingArea<Canvas<'a>, Shift>;

/// A name in the legend, with the style of its swatch.
struct LegendEntry {
    name: String,
    style: ShapeStyle,
    is_band: bool,
}

/// The chart of a table whose first row is its header.
pub fn svg(chart: &Chart, table: &Table) -> Result<String> {
    draw(chart, table).map_err(|cause| error!(Argument, "{cause}"))
}

fn draw(chart: &Chart, table: &Table) -> Outcome<String> {
    if chart.has_panel_per_line {
        let stacked = Chart { has_panel_per_line: false, panel: Some(2), x: 0, lines: vec![1], ..chart.clone() };
        return draw(&stacked, &stacked_lines(chart, table));
    }
    let rows: Rows = (1..table.rows())
        .filter(|row| chart.hidden_rows.binary_search(row).is_err())
        .map(|row| table.row(row))
        .collect();
    let panels = split(&rows, chart.panel);
    if panels.len() > MAX_PANELS {
        return Err(format!("the chart would have more than {MAX_PANELS} panels; ask for fewer series").into());
    }
    let across = match panels.len() {
        0 | 1 => 1,
        2 | 4 => 2,
        _ => 3,
    };
    let down = panels.len().div_ceil(across).max(1);
    let (width, height) = if across == 1 { (860, 440) } else { (1080, 280 * down as u32) };
    let groups: Vec<String> = split(&rows, chart.group).into_iter().map(|(name, _)| name).collect();
    let painter = Painter { chart, header: table.row(0), groups };
    let legend = painter.legend();
    let places = lay_out(&legend, width);
    let legend_height = places.last().map_or(0, |place| place.1 as u32 + LEGEND_LINE);
    let mut svg = String::new();
    {
        let root = Canvas(SVGBackend::with_string(&mut svg, (width, height + legend_height + 44))).into_drawing_area();
        root.fill(&WHITE)?;
        root.draw(&Text::new(chart.title.as_str(), (20, 14), (FONT, 22)))?;
        let (plots, below) = root.margin(40, 0, 0, 0).split_vertically(height);
        for ((name, rows), area) in panels.iter().zip(plots.split_evenly((down, across))) {
            painter.panel(&area, name, rows)?;
        }
        for (entry, (x, y)) in legend.iter().zip(places) {
            let half = if entry.is_band { 6 } else { 1 };
            below.draw(&Rectangle::new([(x, y + 6 - half), (x + 18, y + 7 + half)], entry.style.filled()))?;
            below.draw(&Text::new(entry.name.as_str(), (x + 24, y + 1), (FONT, 15)))?;
        }
        root.present()?;
    }
    Ok(svg)
}

/// Stacks the chart's lines into three columns: the horizontal axis, the value, and the line's name.
fn stacked_lines(chart: &Chart, table: &Table) -> Table {
    let mut cells = vec![table.row(0)[chart.x].clone(), Cell::Empty, Cell::Empty];
    for &line in &chart.lines {
        for row in table.iter_rows().skip(1) {
            cells.extend([&row[chart.x], &row[line], &table.row(0)[line]].map(Cell::clone));
        }
    }
    Table::new(3, cells)
}

/// Where each entry of the legend starts, wrapping at the chart's width.
fn lay_out(legend: &[LegendEntry], width: u32) -> Vec<(i32, i32)> {
    let mut x = 70;
    let mut y = 0;
    let place = |entry: &LegendEntry| {
        let length = 44 + 7 * entry.name.chars().count() as i32;
        if x + length > width as i32 {
            (x, y) = (70, y + LEGEND_LINE as i32);
        }
        x += length;
        (x - length, y)
    };
    legend.iter().map(place).collect()
}

/// The rows by their value in a column, in order of first appearance.
fn split<'a>(rows: &[&'a [Cell]], column: Option<usize>) -> Vec<(String, Rows<'a>)> {
    let mut parts: Vec<(String, Rows)> = Vec::new();
    for &row in rows {
        let name = column.map_or(String::new(), |column| rounded(&row[column]));
        match parts.iter_mut().rev().find(|(known, _)| *known == name) {
            Some((_, members)) => members.push(row),
            None => parts.push((name, vec![row])),
        }
    }
    parts
}

fn extent(values: impl Iterator<Item = f64>, padding: f64) -> Range<f64> {
    let (low, high) =
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    if low > high {
        return 0.0..1.0;
    }
    let low = low.clamp(-1e300, 1e300);
    let high = high.clamp(-1e300, 1e300);
    let margin =
        if high - low > 1e-9 * high.abs() + 1e-300 { padding * (high - low) } else { 0.05 * high.abs() + 0.01 };
    low - margin..high + margin
}

struct Painter<'a> {
    chart: &'a Chart,
    header: &'a [Cell],
    groups: Vec<String>,
}

impl Painter<'_> {
    fn colour(&self, group: usize, series: usize) -> RGBColor {
        COLOURS[(group * (self.chart.lines.len() + self.chart.points.len()) + series) % COLOURS.len()]
    }

    fn band_style(&self, group: usize, depth: usize) -> ShapeStyle {
        self.colour(group, 0).mix(0.12 + 0.04 * depth as f64).filled()
    }

    fn legend(&self) -> Vec<LegendEntry> {
        let Chart { lines, points, bands, group, .. } = self.chart;
        let mut entries = Vec::new();
        for (index, name) in self.groups.iter().enumerate().take(40) {
            let is_number = name.parse::<f64>().is_ok();
            let name =
                group.filter(|_| is_number).map_or(name.clone(), |column| format!("{} {name}", self.header[column]));
            for (series, &column) in lines.iter().chain(points).enumerate().take(60) {
                let is_alone = group.is_some() && lines.len() + points.len() == 1;
                let name = if is_alone {
                    name.clone()
                } else {
                    format!("{name} {}", rounded(&self.header[column])).trim().into()
                };
                entries.push(LegendEntry { name, style: self.colour(index, series).into(), is_band: false });
            }
        }
        entries.retain(|entry| !entry.name.is_empty());
        entries.extend(bands.iter().enumerate().map(|(depth, &(low, high))| LegendEntry {
            name: format!("{} to {}", self.header[low], self.header[high]),
            style: self.colour(0, 0).mix(0.14 * (depth + 1) as f64).filled(),
            is_band: true,
        }));
        entries
    }

    fn x(&self, row: &[Cell]) -> Option<f64> {
        row[self.chart.x].number().or_else(|| Date::parse(row[self.chart.x].text()?).map(Date::in_years))
    }

    fn points<'r>(&'r self, rows: &'r [&[Cell]], column: usize) -> impl DoubleEndedIterator<Item = (f64, f64)> + 'r {
        rows.iter().filter_map(move |row| self.x(row).zip(row[column].number()))
    }

    fn panel(&self, area: &Area, name: &str, rows: &[&[Cell]]) -> Outcome {
        let Chart { lines, points, bands, .. } = self.chart;
        let columns = lines.iter().chain(points).copied().chain(bands.iter().flat_map(|&(low, high)| [low, high]));
        let groups = split(rows, self.chart.group);
        let skipped =
            |column| if lines.contains(&column) || points.contains(&column) { 0 } else { self.chart.unscaled_points };
        let heights =
            || columns.clone().flat_map(|column| self.points(rows, column).skip(skipped(column))).map(|point| point.1);
        let plain = extent(heights(), 0.0);
        // In powers of two, whole-numbered ticks fall on round values.
        let is_log = self.chart.allows_log_scale && plain.start > 0.0 && plain.end > 64.0 * plain.start.max(0.25);
        let scale = |height: f64| if is_log { libm::log2(height) } else { height };
        let scaled = |rows, column| self.points(rows, column).map(move |(x, height)| (x, scale(height)));
        let y_range = extent(heights().map(scale), 0.05);
        let mut builder = ChartBuilder::on(area);
        if !name.is_empty() {
            builder.caption(name, (FONT, 17));
        }
        let label = |value: &f64| rounded(&Cell::Number(if value.abs() < 1e-14 { 0.0 } else { *value }));
        let y_label = |tick: &f64| label(&if is_log { libm::exp2(*tick) } else { *tick });
        let ticks = RangedCoordf64::from(y_range.clone()).key_points(TICKS);
        let digits = ticks.iter().map(|tick| y_label(tick).len() as u32).fold(5, u32::max);
        builder.margin(8).margin_right(24).x_label_area_size(38).y_label_area_size(Y_TITLE + DIGIT * digits);
        let mut plot = builder.build_cartesian_2d(extent(rows.iter().filter_map(|row| self.x(row)), 0.0), y_range)?;
        plot.configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(230, 230, 230))
            .axis_style(RGBColor(150, 150, 150))
            .x_labels(TICKS)
            .y_labels(TICKS)
            .label_style((FONT, 14))
            .x_label_formatter(&label)
            .y_label_formatter(&y_label)
            .x_desc(self.header[self.chart.x].to_string())
            .y_desc(if is_log { "log scale" } else { &self.chart.y_label })
            .draw()?;
        for (name, rows) in &groups {
            let group = self.groups.iter().position(|known| known == name).unwrap_or(0);
            for (depth, &(low, high)) in bands.iter().enumerate() {
                for run in rows.split(|row| row[low].number().is_none()) {
                    let outline: Vec<_> = scaled(run, low).chain(scaled(run, high).rev()).collect();
                    plot.draw_series([Polygon::new(outline, self.band_style(group, depth))])?;
                }
            }
            for (series, &column) in points.iter().enumerate() {
                let style = self.colour(group, lines.len() + series).filled();
                plot.draw_series(
                    scaled(rows, column).map(|point| Circle::new(point, if rows.len() > 100 { 1 } else { 3 }, style)),
                )?;
            }
            for (series, &column) in lines.iter().enumerate() {
                let style = self.colour(group, series).filled().stroke_width(if rows.len() > 300 { 1 } else { 2 });
                // A missing value breaks the line, and a value between two gaps shows as a dot.
                for run in rows.split(|row| row[column].number().is_none()) {
                    plot.draw_series(LineSeries::new(scaled(run, column), style).point_size(if run.len() == 1 {
                        3
                    } else {
                        0
                    }))?;
                }
            }
        }
        Ok(())
    }
}
