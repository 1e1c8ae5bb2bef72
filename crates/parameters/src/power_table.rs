//! A user's table of k and P(k), as Boltzmann codes, scripts and spreadsheets save it.

use std::path::Path;

use crate::error::{Error, ErrorKind, Place, excerpt};
use crate::text::read_table;

const COLUMNS: &str = "k in h/Mpc and P(k) in (Mpc/h)³";

/// Two or more rows, by rising k.
pub(crate) fn read(path: &Path) -> Result<Vec<[f64; 2]>, Error> {
    parse(&read_table(path)?)
        .map_err(|(place, message)| Error::new(ErrorKind::BadValue, path, place, message))
}

fn fields(line: &str) -> Vec<String> {
    let line = line.split(['#', '%', '!']).next().unwrap_or_default();
    // Spreadsheets that part their fields by semicolons have decimal commas.
    let line = if line.contains(';') { line.replace(',', ".") } else { line.to_owned() };
    let fields = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    fields.filter(|field| !field.is_empty()).map(str::to_owned).collect()
}

/// Fortran writes its exponents with a D.
fn number(field: &str) -> Option<f64> {
    field.replace(['d', 'D'], "e").parse().ok()
}

fn row(fields: &[String]) -> Result<[f64; 2], String> {
    let [k, power] = fields else {
        return Err(format!("a row has two numbers, and this one has {}; give only {COLUMNS}", fields.len()));
    };
    let [k, power] = [k, power].map(|field| {
        let finite = number(field).filter(|value| value.is_finite());
        finite.ok_or_else(|| {
            format!("`{}` is not a finite number; correct it, or put # before the line", excerpt(field))
        })
    });
    match (k?, power?) {
        (k, power) if k > 0.0 && power >= 0.0 => Ok([k, power]),
        _ => Err(format!("k must be above 0, and P(k) not below; give {COLUMNS}, and not their logarithms")),
    }
}

fn parse(text: &str) -> Result<Vec<[f64; 2]>, (Place, String)> {
    let lines = text.lines().map(fields).zip(1..).filter(|(fields, _)| !fields.is_empty());
    let below_headings = lines.skip_while(|(fields, _)| number(&fields[0]).is_none());
    let mut rows: Vec<[f64; 2]> = Vec::new();
    for (fields, line) in below_headings {
        let row = row(&fields).map_err(|message| (Place::Line(line), message))?;
        if let Some(&[last, _]) = rows.last() {
            let rises = rows.get(1).unwrap_or(&row)[0] > rows[0][0];
            // Closer than this, their logarithms might be equal.
            if (row[0] / last - 1.0).abs() < 1e-12 || (row[0] > last) != rises {
                let message = format!(
                    "k = {:?} follows {last:?}; give one spectrum, in order and with each k once",
                    row[0]
                );
                return Err((Place::Line(line), message));
            }
        }
        rows.push(row);
    }
    if rows.len() < 2 {
        return Err((Place::File, format!("there are fewer than two rows of numbers; give {COLUMNS}")));
    }
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_read_as_people_save_them() {
        for text in [
            "# k/h  P\n  0.5E+00  2.5E+01\n  0.2E+01  0.0E+00\n",
            "k,P\n0.5,25,\n\n2,0,",
            "\"k\";\"P(k)\"\n0,5;25\n2;0\n",
            "Matter at z = 0\nk\tP\n2\t0 % the last\n5.0D-01\t\"25\"\n",
        ] {
            assert_eq!(parse(text).ok(), Some(vec![[0.5, 25.0], [2.0, 0.0]]), "{text}");
        }
    }

    #[test]
    fn a_bad_row_is_refused_with_its_line_and_cause() {
        for (rows, cause) in [
            ("3 1 7", "has 3"),
            ("3", "has 1"),
            ("3,5 1,5", "has 4"),
            ("3 nan", "`nan`"),
            ("k P", "`k`"),
            ("3 -1", "logarithms"),
            ("2 1", "each k once"),
            ("1.5 1", "in order"),
        ] {
            let (place, message) = parse(&format!("# k P\n1 1\n2 1\n{rows}\n")).unwrap_err();
            assert!(matches!(place, Place::Line(4)) && message.contains(cause), "{rows}: {message}");
        }
        assert!(parse("k P\n1 1\n").is_err());
    }
}
