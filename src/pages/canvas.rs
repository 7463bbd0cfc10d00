//! Plotters' SVG, with text measured in the same way everywhere. In a browser plotters would ask a document, and a worker has none.

use plotters::backend::SVGBackend;
use plotters_backend::{
    BackendColor, BackendCoord as Point, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

type Drawn<T = ()> = Result<T, DrawingErrorKind<std::io::Error>>;

pub struct Canvas<'a>(pub SVGBackend<'a>);

macro_rules! as_svg_does {
    ($($method:ident $(<$($Generic:ident: $Bound:path),+>)? ($($name:ident: $Type:ty),*);)+) => {$(
        fn $method$(<$($Generic: $Bound),+>)?(&mut self, $($name: $Type),*) -> Drawn {
            self.0.$method($($name),*)
        }
    )+};
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = std::io::Error;

    fn get_size(&self) -> (u32, u32) {
        self.0.get_size()
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Drawn<(u32, u32)> {
        let em = style.size() / 1.24 / 1.24;
        Ok(((0.7 * em * text.len() as f64).round() as u32, (em.round() + (0.24 * em).round()) as u32))
    }

    as_svg_does! {
        ensure_prepared();
        present();
        draw_pixel(at: Point, colour: BackendColor);
        draw_line<S: BackendStyle>(from: Point, to: Point, style: &S);
        draw_rect<S: BackendStyle>(first: Point, last: Point, style: &S, is_filled: bool);
        draw_path<S: BackendStyle, I: IntoIterator<Item = Point>>(path: I, style: &S);
        fill_polygon<S: BackendStyle, I: IntoIterator<Item = Point>>(corners: I, style: &S);
        draw_circle<S: BackendStyle>(centre: Point, radius: u32, style: &S, is_filled: bool);
        draw_text<S: BackendTextStyle>(text: &str, style: &S, at: Point);
    }
}
