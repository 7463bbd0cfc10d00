//! What the numbers of a text show of its decimal mark. A number such as `1.100` has two readings, and a file is
//! streamed, so each is read by convention and the file is refused if its other numbers do not bear that out.

use super::block::Block;
use esgkit_numerics::Result;
use esgkit_table::numerals::{DecimalMark, Numeral};
use esgkit_table::quoted;

#[derive(Default)]
pub struct Marks {
    point: Usage,
    comma: Usage,
}

/// How the numbers use one of the two marks.
#[derive(Default)]
struct Usage {
    /// Whether some number can be read only with this decimal mark.
    is_proved: bool,
    /// The first number in which it could also group thousands.
    ambiguous: Option<String>,
}

fn numeral(field: &[u8]) -> Option<Numeral> {
    Numeral::parse(str::from_utf8(field).ok()?)
}

impl Usage {
    fn of(block: &Block, mark: DecimalMark) -> Self {
        let byte = if mark == DecimalMark::Point { b'.' } else { b',' };
        // A plain number has no comma, and most fields are plain numbers.
        let is_candidate = |&place: &usize| mark == DecimalMark::Point || block.values[place].is_nan();
        let fields = || (0..block.values.len()).filter(is_candidate).map(|place| block.field(place));
        let is_proof = |field: &[u8]| {
            field.iter().any(|byte| b".,".contains(byte)) && numeral(field).and_then(Numeral::evidence) == Some(mark)
        };
        let is_ambiguous = |field: &&[u8]| {
            field.len() <= 9
                && field.iter().nth_back(3) == Some(&byte)
                && !field.starts_with(b"0")
                && numeral(field).is_some_and(|numeral| numeral.value(None).is_none())
        };
        Self {
            is_proved: fields().any(is_proof),
            ambiguous: fields().find(is_ambiguous).map(|field| String::from_utf8_lossy(field).into()),
        }
    }

    fn extend(&mut self, later: Self) {
        self.is_proved |= later.is_proved;
        self.ambiguous = self.ambiguous.take().or(later.ambiguous);
    }
}

impl Marks {
    pub fn of(block: &Block) -> Self {
        Self { point: Usage::of(block, DecimalMark::Point), comma: Usage::of(block, DecimalMark::Comma) }
    }

    pub fn extend(&mut self, later: Self) {
        self.point.extend(later.point);
        self.comma.extend(later.comma);
    }

    /// Refuses a number whose reading the others contradict. Unless commas separate the fields, a point also needs
    /// a proof by the end of the text. Only between semicolons is an ambiguous comma read at all, as the decimal mark.
    pub fn check(&self, separator: u8, has_ended: bool) -> Result<()> {
        let Self { point, comma } = self;
        let is_point_wrong = comma.is_proved || separator != b',' && has_ended && !point.is_proved;
        let is_comma_wrong = separator == b';' && point.is_proved;
        let of_point = point.ambiguous.as_ref().filter(|_| is_point_wrong);
        if let Some(number) = of_point.or(comma.ambiguous.as_ref().filter(|_| is_comma_wrong)) {
            fail!(
                Data,
                "the value of {} depends on the decimal mark; give decimal=comma or decimal=point",
                quoted(number)
            );
        }
        Ok(())
    }
}
