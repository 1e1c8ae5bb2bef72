//! Tables of numbers, with commas between them and a line of headings.

use std::str::FromStr;

/// The lines that are not blank, with their numbers. A killed run may have left half a line.
fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text[..text.rfind('\n').unwrap_or(0)].lines().zip(1..).filter(|(line, _)| !line.trim().is_empty())
}

fn place(text: &str, name: &str) -> Option<usize> {
    lines(text).next()?.0.split(',').position(|heading| heading.trim() == name)
}

/// The columns of these names, row by row.
pub fn rows<T: FromStr + Default + Copy, const N: usize>(
    text: &str,
    names: [&str; N],
) -> Result<Vec<[T; N]>, String> {
    let places = names.map(|name| place(text, name));
    let missing = names.iter().zip(places).find(|(_, place)| place.is_none());
    if let Some((name, _)) = missing.filter(|_| lines(text).next().is_some()) {
        return Err(format!("there is no column {name}; move the file away to get a report without it"));
    }
    let row = |(line, line_number): (&str, usize)| {
        let cells: Vec<&str> = line.split(',').collect();
        let mut values = [T::default(); N];
        for ((value, place), name) in values.iter_mut().zip(places).zip(names) {
            let parsed = place.and_then(|place| cells.get(place)?.trim().parse().ok());
            *value = parsed
                .ok_or_else(|| format!("line {line_number} has no number for {name}; remove that line"))?;
        }
        Ok(values)
    };
    lines(text).skip(1).map(row).collect()
}

/// A column that a table need not have.
pub fn optional_column(text: &str, name: &str) -> Result<Option<Vec<f64>>, String> {
    place(text, name).map(|_| rows(text, [name]).map(Vec::into_flattened)).transpose()
}
