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

fn fields(line: &str) -> Vec<String> {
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
        let (mut rows, mut width) = (Vec::<[f64; 2]>::new(), None);
        for (fields, line) in lines.skip_while(|(fields, _)| is_heading(fields)) {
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
