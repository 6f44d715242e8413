//! A text file that came with the scripts, and how far a script has read it.

use std::sync::OnceLock;

#[derive(Debug)]
pub struct DataFile {
    pub text: String,
    /// Scripts read their files anew in every step, so these are kept. An error is the number of a line.
    pub numbers: OnceLock<Result<Numbers, usize>>,
}

#[derive(Debug, Default)]
pub struct Numbers {
    pub values: Vec<f64>,
    /// How many of them each line has.
    pub counts: Vec<usize>,
}

impl PartialEq for DataFile {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl DataFile {
    pub fn new(text: String) -> Self {
        Self { text, numbers: OnceLock::new() }
    }

    /// The numbers from the byte `start` on, or else the line that holds something else.
    pub fn numbers_from(&self, start: usize) -> Result<Numbers, usize> {
        let first_line = 1 + self.text[..start].matches('\n').count();
        let mut numbers = Numbers::default();
        for (text, line) in self.text[start..].lines().zip(first_line..).filter(|(text, _)| !text.trim().is_empty()) {
            let before = numbers.values.len();
            for field in text.split_whitespace() {
                numbers.values.push(field.parse().map_err(|_| line)?);
            }
            numbers.counts.push(numbers.values.len() - before);
        }
        Ok(numbers)
    }
}

pub struct OpenFile<'a> {
    pub name: &'a str,
    pub file: &'a DataFile,
    /// The end of the file's text, which has not been read yet.
    pub unread: &'a str,
}
