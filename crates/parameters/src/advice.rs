//! Messages for input that was meant for another place in the file, or for another code.

use crate::error::{ErrorKind, Fault, nearest};
use crate::schema;

/// What to do with `text`, if it is a parameter file of GADGET or SWIFT.
pub(crate) fn for_other_code(text: &str) -> Option<&'static str> {
    text.lines().find_map(|line| match line.split_whitespace().next()? {
        "InitCondFile" => {
            Some("this is a GADGET parameter file; translate it with `sphs-driver convert FILE`")
        }
        "InternalUnitSystem:" => {
            Some("this is a SWIFT parameter file; docs/migrating.md says which of our keys to use")
        }
        _ => None,
    })
}

/// Gives an unknown key a better remedy than the nearest key of its section, where there is one.
pub(crate) fn improve(fault: Fault) -> Fault {
    let Some(key) =
        fault.path.last().filter(|_| fault.kind == ErrorKind::UnknownKey).map(|key| key.to_lowercase())
    else {
        return fault;
    };
    let known = schema::keys();
    let section = fault.path[..fault.path.len() - 1].join(".");
    let siblings: Vec<&str> = known
        .iter()
        .filter_map(|dotted| match dotted.rsplit_once('.') {
            Some((parent, name)) => (parent == section).then_some(name),
            None => section.is_empty().then_some(dotted),
        })
        .collect();
    let homes: Vec<&str> = known
        .iter()
        .map(String::as_str)
        .filter(|dotted| *dotted == key || dotted.ends_with(&format!(".{key}")))
        // No slip of indentation takes a problem's key into the depths of another section.
        .filter(|dotted| fault.path.len() < 3 || dotted.starts_with(&fault.path[0]))
        .collect();
    let is_slip = nearest(&key, &siblings).is_some_and(|name| strsim::damerau_levenshtein(name, &key) <= 1);
    let message = match homes[..] {
        [] => return fault,
        _ if is_slip => return fault,
        [home] if key.contains('.') => format!("write `{home}` as one key indented under the other"),
        [home] => format!("unknown key here; did you mean `{home}`? Check the indentation"),
        [first, second] => format!("unknown key here; did you mean `{first}` or `{second}`?"),
        _ => "unknown key here; indent it under the name of the problem".to_owned(),
    };
    Fault { message, ..fault }
}
