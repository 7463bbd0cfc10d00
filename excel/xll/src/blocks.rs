//! The tables made from the latest model blocks. Making one allocates for each name in it, and threads queue for the heap.

use crate::convert;
use crate::library::{Failure, Table};
use crate::oper::{Oper, View};
use std::sync::{Arc, PoisonError, RwLock};

const MOST_BLOCKS: usize = 32;
const MOST_CELLS: usize = 8192;

/// A cell as Excel gave it. A number is its bits.
enum Seen {
    Blank,
    Number(u64),
    Text(Box<[u16]>),
}

struct Block {
    columns: usize,
    cells: Vec<Seen>,
    table: Arc<Table>,
}

/// Oldest first.
static BLOCKS: RwLock<Vec<Block>> = RwLock::new(Vec::new());

impl Seen {
    fn of(cell: View) -> Option<Self> {
        match cell {
            View::Blank => Some(Self::Blank),
            View::Number(number) => Some(Self::Number(number.to_bits())),
            View::Text(units) => Some(Self::Text(units.into())),
            _ => None,
        }
    }

    fn is(&self, cell: View) -> bool {
        match (self, cell) {
            (Self::Blank, View::Blank) => true,
            (Self::Number(bits), View::Number(number)) => *bits == number.to_bits(),
            (Self::Text(seen), View::Text(units)) => **seen == *units,
            _ => false,
        }
    }
}

/// As [`convert::to_table`], but gives the same table again for the same cells.
///
/// # Safety
/// `value` and any cells in it must be valid.
pub unsafe fn to_table(name: &str, value: &Oper) -> Result<Option<Arc<Table>>, Failure> {
    // SAFETY: the caller's promise covers the value and each of its cells.
    let (view, convert) = (|oper| unsafe { Oper::view(oper) }, || unsafe { convert::to_table(name, value) });
    let (cells, columns) = match view(value) {
        View::Array { cells, columns } if cells.len() <= MOST_CELLS => (cells, columns),
        _ => return Ok(convert()?.map(Arc::new)),
    };
    let is_same = |block: &&Block| {
        (block.columns, block.cells.len()) == (columns, cells.len())
            && block.cells.iter().zip(cells).all(|(seen, cell)| seen.is(view(cell)))
    };
    if let Some(block) = BLOCKS.read().unwrap_or_else(PoisonError::into_inner).iter().rev().find(is_same) {
        return Ok(Some(block.table.clone()));
    }
    let Some(table) = convert()?.map(Arc::new) else { return Ok(None) };
    if let Some(cells) = cells.iter().map(|cell| Seen::of(view(cell))).collect() {
        let mut blocks = BLOCKS.write().unwrap_or_else(PoisonError::into_inner);
        if blocks.len() == MOST_BLOCKS {
            blocks.remove(0);
        }
        blocks.push(Block { columns, cells, table: table.clone() });
    }
    Ok(Some(table))
}

pub fn forget_all() {
    *BLOCKS.write().unwrap_or_else(PoisonError::into_inner) = Vec::new();
}
