//! The command's own help: its subcommands by what they are for. clap can list them under one heading only.

use crate::MAX_HELP_WIDTH;
use clap::Command;

/// A heading and its subcommands.
pub type Section = (&'static str, Vec<Command>);

/// The names of the subcommands on one screen, for `-h` or no argument.
pub fn names(sections: Vec<Section>) -> String {
    let rows = sections.into_iter().map(|(heading, commands)| {
        let names: Vec<&str> = commands.iter().map(Command::get_name).collect();
        Command::new(heading).about(names.join(", "))
    });
    page(&two_columns(rows), "esgkit --help says what each does. ")
}

/// Each subcommand with the first sentence of its help, for `--help`.
pub fn described(sections: Vec<Section>) -> String {
    let row = |command: Command| {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        let first_sentence = about.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned();
        Command::new(command.get_name().to_owned()).about(first_sentence)
    };
    let section = |(heading, commands): Section| format!("{heading}:\n{}", two_columns(commands.into_iter().map(row)));
    page(&sections.into_iter().map(section).collect::<Vec<_>>().join("\n"), "")
}

/// Names beside their text, wrapped to the terminal.
fn two_columns(rows: impl Iterator<Item = Command>) -> String {
    let list = Command::new("").disable_help_subcommand(true).max_term_width(MAX_HELP_WIDTH).subcommands(rows);
    list.help_template("{subcommands}").render_help().to_string()
}

fn page(listing: &str, hint: &str) -> String {
    format!(
        "{}\n\nUsage: esgkit <COMMAND>, or esgkit --version\n\n{listing}\n{hint}esgkit COMMAND --help gives its arguments and an example.",
        env!("CARGO_PKG_DESCRIPTION")
    )
}
