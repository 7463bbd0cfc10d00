//! The add-in's life in Excel: opening, registering its functions, and removal.

use crate::library::{Argument, Function};
use crate::oper::{Oper, Owned, View, xlerr, xltype};
use crate::{excel, notes, slots, why};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

/// Excel refuses a registration with any longer text.
const LONGEST_HELP: usize = 255;
/// Where the web add-in and its manual are published, if `excel/package` was told.
const SITE: Option<&str> = option_env!("ESGKIT_SITE");

/// Each registration's name and id. Excel counts repeats, so each is kept and undone.
static REGISTERED: Mutex<Vec<(String, f64)>> = Mutex::new(Vec::new());
static IS_REMOVED: AtomicBool = AtomicBool::new(false);

struct Registration {
    export: String,
    /// `Q` is a value, `U` a value or a reference, and `$` thread-safe.
    types: String,
    name: String,
    argument_names: String,
    category: String,
    help: String,
    argument_helps: Vec<String>,
}

fn argument_help(function: &Function, argument: &Argument) -> String {
    let addition = match argument.default.as_str() {
        _ if argument.name == "options" => format!(" ESG.OPTIONS(\"{}\") lists them.", function.name.to_string_lossy()),
        "" => String::new(),
        default => format!(" Default {default}."),
    };
    let has_room = argument.help.len() + addition.len() <= LONGEST_HELP;
    argument.help.clone() + if has_room { &addition } else { "" }
}

fn describe((export, function): (String, &Function)) -> Registration {
    let name = |a: &Argument| if a.is_required { a.name.clone() } else { format!("[{}]", a.name) };
    let types: String = function.arguments.iter().map(|a| if a.is_range() { 'U' } else { 'Q' }).collect();
    Registration {
        export,
        // Finding the workbook's folder takes CELL, which is not always thread-safe.
        types: format!("Q{types}{}", if function.arguments.iter().any(|a| function.takes_path(a)) { "" } else { "$" }),
        name: function.sheet_name(),
        argument_names: function.arguments.iter().map(name).collect::<Vec<_>>().join(","),
        category: format!("ESG {}", function.category),
        help: function.help.clone(),
        argument_helps: function.arguments.iter().map(|argument| argument_help(function, argument)).collect(),
    }
}

fn describe_why() -> Registration {
    Registration {
        export: "xll_why".into(),
        types: "QU$".into(),
        name: "ESG.WHY".into(),
        argument_names: "cell".into(),
        category: "ESG Data and help".into(),
        help: "The sentence behind the error that an ESG function gave in a cell.".into(),
        argument_helps: vec!["The cell that shows the error.".into()],
    }
}

fn describe_notes() -> Registration {
    Registration {
        export: "xll_notes".into(),
        types: "QUQ$".into(),
        name: "ESG.NOTES".into(),
        argument_names: "cell,[warnings_only]".into(),
        category: "ESG Data and help".into(),
        help: "The warnings of the ESG functions in a cell, and their notes on what was read or assumed.".into(),
        argument_helps: vec!["The cell that holds the formula.".into(), "TRUE leaves out the notes.".into()],
    }
}

/// The link to a function in the published manual. Excel takes only a web address, with !0 after it.
fn help_topic(name: &str) -> Option<Owned> {
    let topic = format!("{}esgkit-help.html#{name}!0", SITE?);
    (topic.len() <= LONGEST_HELP).then(|| Owned::text(&topic))
}

fn register(path: &Oper, entry: &Registration) -> Option<f64> {
    let leading = [&entry.export, &entry.types, &entry.name, &entry.argument_names].map(|text| Owned::text(text));
    let worksheet_function = Oper::number(1.0);
    let left_out = Oper::of_type(xltype::MISSING);
    let category = Owned::text(&entry.category);
    let help = Owned::text(&entry.help);
    // Without an empty help at the end, the wizard clips the last real one.
    let helps: Vec<Owned> = entry.argument_helps.iter().map(String::as_str).chain([""]).map(Owned::text).collect();
    let topic = help_topic(&entry.name);
    let mut arguments = vec![path];
    arguments.extend(leading.iter().map(Owned::oper));
    arguments.extend([
        &worksheet_function,
        category.oper(),
        &left_out,
        topic.as_ref().map_or(&left_out, Owned::oper),
        help.oper(),
    ]);
    arguments.extend(helps.iter().map(Owned::oper));
    // SAFETY: Excel wrote the path, and the rest were made above.
    let reply = unsafe { excel::call(excel::REGISTER, &arguments) }?;
    if let View::Number(id) = reply.view() { Some(id) } else { None }
}

fn unregister(name: &str, id: f64) {
    // SAFETY: both values are made here.
    unsafe {
        excel::call(excel::SET_NAME, &[Owned::text(name).oper()]);
        excel::call(excel::UNREGISTER, &[&Oper::number(id)]);
    }
}

/// Unregistering leaves a name in the wizard. The wizard lists no commands, so the name becomes one and goes again.
fn remove_from_wizard(path: &Oper, name: &str) {
    let [export, types, text] = ["xlAutoRemove", "J", name].map(Owned::text);
    let left_out = Oper::of_type(xltype::MISSING);
    let command = Oper::number(2.0);
    // SAFETY: Excel wrote the path, and the rest were made above.
    let reply =
        unsafe { excel::call(excel::REGISTER, &[path, export.oper(), types.oper(), text.oper(), &left_out, &command]) };
    if let Some(View::Number(id)) = reply.as_ref().map(excel::Reply::view) {
        unregister(name, id);
    }
}

#[unsafe(no_mangle)]
extern "system" fn xlAutoOpen() -> i32 {
    IS_REMOVED.store(false, Ordering::Relaxed);
    // SAFETY: there are no arguments.
    let Some(path) = (unsafe { excel::call(excel::GET_NAME, &[]) }) else { return 0 };
    for entry in slots::assigned().map(describe).chain([describe_why(), describe_notes()]) {
        if let Some(id) = register(path.oper(), &entry) {
            REGISTERED.lock().unwrap_or_else(PoisonError::into_inner).push((entry.name, id));
        }
    }
    1
}

#[unsafe(no_mangle)]
extern "system" fn xlAutoRemove() -> i32 {
    IS_REMOVED.store(true, Ordering::Relaxed);
    1
}

/// Excel also calls this when the user starts to quit and may yet cancel, so it acts only after a removal.
#[unsafe(no_mangle)]
extern "system" fn xlAutoClose() -> i32 {
    if IS_REMOVED.load(Ordering::Relaxed) {
        let registered = std::mem::take(&mut *REGISTERED.lock().unwrap_or_else(PoisonError::into_inner));
        registered.iter().for_each(|(name, id)| unregister(name, *id));
        // SAFETY: there are no arguments.
        if let Some(path) = unsafe { excel::call(excel::GET_NAME, &[]) } {
            registered.iter().for_each(|(name, _)| remove_from_wizard(path.oper(), name));
        }
        notes::forget_all();
        why::forget_all();
    }
    1
}

/// The name in Excel's list of add-ins, which is action 1.
#[unsafe(no_mangle)]
unsafe extern "system" fn xlAddInManagerInfo12(action: &Oper) -> *mut Owned {
    // SAFETY: Excel passes a valid value.
    match unsafe { action.view() } {
        View::Number(1.0) => Owned::text("esgkit"),
        _ => Owned::error(xlerr::VALUE),
    }
    .into_result()
}
