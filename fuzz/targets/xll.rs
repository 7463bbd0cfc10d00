//! Excel's values, through the add-in's conversion to a table and back. Every cell must arrive unchanged.

#![no_main]

use arbitrary::{Result, Unstructured};
use esgkit_xll::convert::{from_table, to_table};
use esgkit_xll::oper::{Array, Oper, View, xltype};

/// Keeps alive what the values point to.
#[derive(Default)]
struct Memory {
    texts: Vec<Vec<u16>>,
    arrays: Vec<Vec<Oper>>,
}

/// Any valid value: its type and shape may be nonsense, but its pointers are null or readable.
fn value(input: &mut Unstructured, memory: &mut Memory, depth: usize) -> Result<Oper> {
    let kinds = [xltype::ARRAY, xltype::NUMBER, xltype::TEXT, xltype::NIL, xltype::MISSING, xltype::INTEGER];
    let others = [xltype::BOOLEAN, xltype::ERROR, xltype::REFERENCE, xltype::LOCAL_REFERENCE, 0, 0x802];
    let kind = *input.choose(&[kinds, others].concat())?;
    let mut oper = Oper::of_type(kind | input.choose(&[0, xltype::EXCEL_FREES, xltype::ADD_IN_FREES])?);
    match kind {
        xltype::NUMBER => oper.value.number = input.arbitrary()?,
        xltype::TEXT if input.ratio(15, 16)? => {
            let mut units: Vec<u16> = input.arbitrary()?;
            units.resize(if input.ratio(1, 200)? { input.arbitrary::<u16>()?.into() } else { units.len() }, 65);
            units.insert(0, units.len() as u16);
            oper.value.text = units.as_mut_ptr();
            memory.texts.push(units);
        }
        xltype::ARRAY if depth < 2 => {
            let (rows, columns): (i32, i32) = (input.int_in_range(-1..=6)?, input.int_in_range(-1..=6)?);
            let cells = (0..(rows * columns).max(0)).map(|_| value(input, memory, depth + 1));
            let mut cells = cells.collect::<Result<Vec<_>>>()?;
            oper.value.array = Array { cells: cells.as_mut_ptr(), rows, columns };
            memory.arrays.push(cells);
        }
        xltype::INTEGER | xltype::BOOLEAN | xltype::ERROR => oper.value.integer = input.arbitrary()?,
        _ => {}
    }
    Ok(oper)
}

/// The cells that are not blank, each with its row and column.
fn contents(oper: &Oper) -> Vec<(usize, usize, String)> {
    // SAFETY: every value here is valid.
    let view = |oper| unsafe { Oper::view(oper) };
    // SAFETY: as above.
    let (cells, width) = unsafe { oper.cells() };
    let text = |cell| match view(cell) {
        View::Blank | View::Text([]) => None,
        View::Number(number) => Some(format!("number {}", number.to_bits())),
        View::Text(units) => Some(format!("text {}", String::from_utf16_lossy(units))),
        View::Boolean(is_true) => Some(format!("text {is_true}")),
        _ => panic!("an error or a nested value was accepted"),
    };
    cells.iter().enumerate().filter_map(|(at, cell)| Some((at / width, at % width, text(cell)?))).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut memory = Memory::default();
    let Ok(argument) = value(&mut Unstructured::new(bytes), &mut memory, 0) else { return };
    // SAFETY: `memory` holds all that the value points to.
    match unsafe { to_table("data", &argument) } {
        Ok(None) => assert!(contents(&argument).is_empty()),
        Ok(Some(table)) => {
            if let Ok(result) = from_table(&table) {
                assert_eq!(contents(result.oper()), contents(&argument));
            }
        }
        Err(_) => {}
    }
});
