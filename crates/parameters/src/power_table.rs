//! A user's table of k and P(k), as Boltzmann codes, scripts and spreadsheets save it.

use crate::table::Layout;

const CONTENTS: &str = "k in h/Mpc and P(k) in (Mpc/h)³";

pub(crate) const LAYOUT: Layout =
    Layout { argument: "k", contents: CONTENTS, columns: None, for_more_columns: "", admit: &admit };

fn admit([k, power]: [f64; 2]) -> Result<[f64; 2], String> {
    if k > 0.0 && power >= 0.0 {
        Ok([k, power])
    } else {
        Err(format!("k must be above 0, and P(k) not below; give {CONTENTS}, and not their logarithms"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Place;

    #[test]
    fn tables_are_read_as_people_save_them() {
        for text in [
            "# k/h  P\n  0.5E+00  2.5E+01\n  0.2E+01  0.0E+00\n",
            "k,P\n0.5,25,\n\n2,0,",
            "\"k\";\"P(k)\"\n0,5;25\n2;0\n",
            "Matter at z = 0\nk\tP\n2\t0 % the last\n5.0D-01\t\"25\"\n",
        ] {
            assert_eq!(LAYOUT.parse(text).ok(), Some(vec![[0.5, 25.0], [2.0, 0.0]]), "{text}");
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
            let (place, message) = LAYOUT.parse(&format!("# k P\n1 1\n2 1\n{rows}\n")).unwrap_err();
            assert!(matches!(place, Place::Line(4)) && message.contains(cause), "{rows}: {message}");
        }
        assert!(LAYOUT.parse("k P\n1 1\n").is_err());
    }
}
