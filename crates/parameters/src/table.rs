//! A user's table of one quantity against another, as programs, scripts and spreadsheets save it.

use std::path::Path;

use crate::error::{Error, ErrorKind, Place, excerpt};
use crate::text::read_table;

/// What a table is to hold.
pub(crate) struct Layout<'a> {
    /// The symbol of the first quantity.
    pub argument: &'a str,
    /// Both, with their units.
    pub contents: &'a str,
    /// Their columns, counted from 1, if the table may have others.
    pub columns: Option<[usize; 2]>,
    /// What to do about other columns.
    pub for_more_columns: &'a str,
    /// The values that a row's two numbers stand for, of which the first is positive, or what is wrong with them.
    pub admit: &'a dyn Fn([f64; 2]) -> Result<[f64; 2], String>,
}

/// These start no comment: a spreadsheet puts them in place of a number.
const FAILED_CELLS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

fn fields(line: &str) -> Vec<String> {
    let line = FAILED_CELLS.iter().fold(line.to_owned(), |line, failed| line.replace(failed, "NaN"));
    let line = line.split(['#', '%', '!']).next().unwrap_or_default().replace('−', "-");
    // Spreadsheets that part their fields by semicolons have decimal commas.
    let line = if line.contains(';') { line.replace(',', ".") } else { line };
    let fields = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    fields.filter(|field| !field.is_empty()).map(str::to_owned).collect()
}

/// Fortran writes its exponents with a D.
fn number(field: &str) -> Option<f64> {
    field.replace(['d', 'D'], "e").parse().ok()
}

/// A row with a slip in its first number is no heading, and must not be passed over as one.
fn is_heading(fields: &[String]) -> bool {
    let starts_as_number =
        fields[0].trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
    number(&fields[0]).is_none()
        && !(starts_as_number && fields.get(1).is_some_and(|next| number(next).is_some()))
}

/// Nor is a line that ends in a number much like that of the `next` line.
fn resembles(fields: &[String], next: &[String]) -> bool {
    let [own, next] = [fields, next].map(|fields| number(fields.last()?));
    own.zip(next).is_some_and(|(own, next)| (1e-4..1e4).contains(&(own / next)))
}

impl Layout<'_> {
    /// Two or more rows, by rising argument.
    pub fn read(&self, path: &Path) -> Result<Vec<[f64; 2]>, Error> {
        self.parse(&read_table(path)?)
            .map_err(|(place, message)| Error::new(ErrorKind::BadValue, path, place, message))
    }

    /// `width` is that of the first row. An empty cell would shift the others, so each must have as many.
    fn row(&self, fields: &[String], width: usize) -> Result<[f64; 2], String> {
        let count = fields.len();
        let columns = match self.columns {
            None if count != 2 => {
                let remedy = if count > 2 { self.for_more_columns } else { "" };
                return Err(format!(
                    "a row has two numbers, and this one has {count}; give only {}{remedy}",
                    self.contents
                ));
            }
            Some(_) if count != width => {
                return Err(format!(
                    "the first row has {width} numbers, and this one has {count}; fill in every cell"
                ));
            }
            columns => columns.unwrap_or([1, 2]),
        };
        let [argument, value] = columns.map(|column| {
            let field = fields
                .get(column - 1)
                .ok_or_else(|| format!("there is no column {column}; choose among the {count}"))?;
            let finite = number(field).filter(|value| value.is_finite());
            finite.ok_or_else(|| {
                format!("`{}` is not a finite number; correct it, or put # before the line", excerpt(field))
            })
        });
        (self.admit)([argument?, value?])
    }

    pub fn parse(&self, text: &str) -> Result<Vec<[f64; 2]>, (Place, String)> {
        let lines = text.lines().map(fields).zip(1..).filter(|(fields, _)| !fields.is_empty());
        let lines: Vec<(Vec<String>, _)> = lines.collect();
        let mut headings = lines.iter().take_while(|(fields, _)| is_heading(fields)).count();
        if let Some([(last, _), (first_row, _)]) = lines[headings.saturating_sub(1)..].first_chunk() {
            headings -= usize::from(headings > 0 && resembles(last, first_row));
        }
        let (mut rows, mut width) = (Vec::<[f64; 2]>::new(), None);
        for (fields, line) in lines.into_iter().skip(headings) {
            let row = self
                .row(&fields, *width.get_or_insert(fields.len()))
                .map_err(|message| (Place::Line(line), message))?;
            if let Some(&[last, _]) = rows.last() {
                let rises = rows.get(1).unwrap_or(&row)[0] > rows[0][0];
                // Closer than this, their logarithms might be equal.
                if (row[0] / last - 1.0).abs() < 1e-12 || (row[0] > last) != rises {
                    let (name, now) = (self.argument, row[0]);
                    let message = format!(
                        "{name} = {now:?} follows {last:?}; give one curve, in order and with each {name} once"
                    );
                    return Err((Place::Line(line), message));
                }
            }
            rows.push(row);
        }
        if rows.len() < 2 {
            return Err((
                Place::File,
                format!("there are fewer than two rows of numbers; give {}", self.contents),
            ));
        }
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok(rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spoilt_row_is_neither_a_heading_nor_a_comment() {
        let layout =
            Layout { argument: "T", contents: "both", columns: None, for_more_columns: "", admit: &Ok };
        let parse = |line: &str| layout.parse(&format!("T,Lambda\n{line}\n1e5,5e-22\n1e6,1e-22"));
        for row in ["n/a,2e-24", "about 1e4,2e-24", "#DIV/0!,2e-24", "１e４,2e-24"] {
            assert!(matches!(parse(row), Err((Place::Line(2), _))), "{row}");
        }
        for heading in ["Z = 0.1", "K, erg cm3/s", "#1e4,2e-24"] {
            assert_eq!(parse(heading).ok(), Some(vec![[1e5, 5e-22], [1e6, 1e-22]]), "{heading}");
        }
    }
}
