//! `fopen`, `textscan` and `fclose`, on the texts that came with the scripts.

use super::call::{Context, Results, one};
use super::data_file::OpenFile;
use super::value::{Class, Data, Matrix};
use super::{Outcome, fault};

/// MATLAB keeps the lower identifiers for the keyboard and the screen.
const FIRST_IDENTIFIER: usize = 3;
/// The operations that an open file or a cell counts as. Each takes memory besides its numbers.
const BOOKKEEPING: usize = 1000;
const MOST_COLUMNS: usize = 1 << 14;

/// The arguments as text, unless one is none.
pub fn texts(arguments: &[Data], context: &mut Context) -> Outcome<Option<Vec<String>>> {
    arguments.iter().try_for_each(|argument| context.budget.spend(argument.count()))?;
    Ok(arguments.iter().map(Data::text).collect())
}

pub fn fopen(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    let name = match texts(arguments, context)?.as_deref() {
        Some([name]) => name.clone(),
        Some([name, mode]) if mode == "r" || mode == "rt" => name.clone(),
        Some([_, _]) => return fault("a script may open a file only to read it. Write the file beforehand"),
        _ => return Ok(None),
    };
    let Some((name, file)) = context.files.get_key_value(&name) else {
        return fault(format!(
            "the case has no file '{:.80}'. A script reads only text files within its case's folder, whose names it has in quotes",
            name.escape_debug().to_string()
        ));
    };
    context.budget.spend(BOOKKEEPING)?;
    context.open_files.push(Some(OpenFile { name, file, unread: &file.text }));
    one(Ok(Data::Number((FIRST_IDENTIFIER + context.open_files.len() - 1) as f64)))
}

/// The place among the open files that an identifier names.
fn place(identifier: &Data, context: &Context) -> Outcome<usize> {
    let place = identifier.number("the file's identifier")? - FIRST_IDENTIFIER as f64;
    if place.fract() == 0.0 && (0.0..context.open_files.len() as f64).contains(&place) {
        return Ok(place as usize);
    }
    fault("this is no identifier from fopen. Open the file in the same call of the script")
}

pub fn open_file<'a, 'b>(identifier: &Data, context: &'b mut Context<'a>) -> Outcome<&'b mut OpenFile<'a>> {
    let place = place(identifier, context)?;
    context.open_files[place].as_mut().map_or_else(|| fault("this file has been closed. Open it again"), Ok)
}

pub fn fclose(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    let [identifier] = arguments else { return Ok(None) };
    let place = place(identifier, context)?;
    context.open_files[place] = None;
    one(Ok(Data::Number(0.0)))
}

/// Reads the rest of a file with a format of `%f` alone. A short line is padded with NaN, and a long one goes on in the next row.
pub fn textscan(arguments: &[Data], _: usize, context: &mut Context) -> Results {
    let (identifier, words, is_collected) = match arguments {
        [identifier, _] => (identifier, &arguments[1..], false),
        [identifier, _, _, flag] => (identifier, &arguments[1..3], flag.is_true(context.budget)?),
        _ => return Ok(None),
    };
    let Some(words) = texts(words, context)? else { return Ok(None) };
    let columns = words[0].matches("%f").count();
    let has_other_option = words.get(1).is_some_and(|option| !option.eq_ignore_ascii_case("CollectOutput"));
    if !(1..=MOST_COLUMNS).contains(&columns) || !words[0].replace("%f", "").trim().is_empty() || has_other_option {
        return Ok(None);
    }
    let &mut OpenFile { name, file, ref mut unread } = open_file(identifier, context)?;
    let start = file.text.len() - std::mem::take(unread).len();
    let numbers = if start == 0 {
        file.numbers.get_or_init(|| file.numbers_from(0))
    } else {
        context.budget.spend(file.text.len())?;
        &file.numbers_from(start)
    };
    let numbers = match numbers {
        Ok(numbers) => numbers,
        Err(line) => return fault(format!("line {line} of {name} holds more than numbers and spaces. Correct it")),
    };
    let rows = numbers.counts.iter().map(|count| count.div_ceil(columns)).sum();
    let (mut values, mut rest) = (context.budget.allocate([rows, columns])?, &numbers.values[..]);
    values.resize(rows * columns, f64::NAN);
    let lines = numbers.counts.iter().filter_map(|&count| rest.split_off(..count));
    for (row, fields) in lines.flat_map(|line| line.chunks(columns)).enumerate() {
        fields.iter().enumerate().for_each(|(column, &number)| values[column * rows + row] = number);
    }
    let cells = if is_collected {
        vec![Data::of(Matrix { shape: [rows, columns], values }, Class::Double)]
    } else {
        context.budget.spend(BOOKKEEPING * columns)?;
        let numbers = |column: usize| values[column * rows..][..rows].iter().copied();
        let cell = |column| Data::collect([rows, 1], Class::Double, numbers(column), context.budget);
        (0..columns).map(cell).collect::<Outcome<_>>()?
    };
    one(Ok(Data::Cells(cells.into())))
}
