//! Within a crate no import runs upwards, and no modules form a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The modules of `driver`, from the bottom. Each may import only those before it.
const LAYERS: &str = "version text error agreement files machine threaded memory simulation conservation setup warnings \
                      checkpoint output resume particles progress run program";

/// Each file of its module adds a part of the step to this type, and so has to name it.
const SPREAD_OVER_CHILDREN: &str = "simulation::Simulation";

/// A path from the crate's root, such as `["gravity", "walk"]`.
type Names = Vec<String>;

/// The text of each module.
type Modules = BTreeMap<Names, String>;

fn read(directory: &Path, module: &[String], modules: &mut Modules) {
    for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let child = [module, &[stem.to_owned()]].concat();
        match stem {
            "main" | "tests" => {}
            _ if path.is_dir() => read(&path, &child, modules),
            "lib" | "mod" => drop(modules.insert(module.to_vec(), fs::read_to_string(&path).unwrap())),
            _ => drop(modules.insert(child, fs::read_to_string(&path).unwrap())),
        }
    }
}

/// The words and marks of a module, without its comments and its tests.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
    let code = code.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ");
    let apart =
        |c: char| if c.is_alphanumeric() || c == '_' || c == ':' { c.into() } else { format!(" {c} ") };
    let code: String = code.replace("pub(crate)", "").replace("pub(super)", "").chars().map(apart).collect();
    code.replace("::", " :: ").split_whitespace().map(str::to_owned).collect()
}

/// Takes a path such as `a::{b, c::d}` off the front of `rest`, and returns each of its branches.
fn branches(rest: &mut &[String]) -> Vec<Names> {
    let first = rest.split_off_first().unwrap();
    if first == "{" {
        let mut all = Vec::new();
        while rest[0] != "}" {
            all.extend(branches(rest));
            let end = rest.iter().position(|token| token == "," || token == "}").unwrap();
            *rest = &rest[end + usize::from(rest[end] == ",")..];
        }
        rest.split_off_first();
        all
    } else if rest.first().is_some_and(|token| token == "::") {
        rest.split_off_first();
        branches(rest).into_iter().map(|tail| [vec![first.clone()], tail].concat()).collect()
    } else {
        vec![vec![first.clone()]]
    }
}

/// All that a module imports, or names by `crate::` or `super::`, as paths from the root.
fn imports(modules: &Modules, module: &[String]) -> Vec<Names> {
    let (tokens, mut found) = (tokens(&modules[module]), Vec::new());
    let mut rest = &tokens[..];
    while let Some(first) = rest.first() {
        if first == "use" {
            rest.split_off_first();
        } else if first != "crate" && first != "super" {
            rest.split_off_first();
            continue;
        }
        for path in branches(&mut rest) {
            let mut absolute = module.to_vec();
            for name in path {
                match name.as_str() {
                    "crate" => absolute.clear(),
                    "super" => drop(absolute.pop()),
                    "self" => {}
                    _ => absolute.push(name),
                }
            }
            found.push(absolute);
        }
    }
    found
}

/// The module that an item is in, going by its path.
fn module_of<'a>(modules: &Modules, item: &'a [String]) -> &'a [String] {
    (0..=item.len()).rev().map(|length| &item[..length]).find(|path| modules.contains_key(*path)).unwrap()
}

/// The same, but a parent of `importer` that only passes the item on is not its home.
fn home(modules: &Modules, item: &[String], importer: &[String]) -> Names {
    let module = module_of(modules, item);
    let is_source =
        |other: &Names| other.last() == item.get(module.len()) && module_of(modules, other) != module;
    match imports(modules, module).into_iter().find(is_source) {
        Some(source) if importer.starts_with(module) => home(modules, &source, importer),
        _ => module.to_vec(),
    }
}

fn faults(modules: &Modules, layers: Option<&str>) -> BTreeSet<String> {
    let (mut faults, mut edges) = (BTreeSet::new(), BTreeSet::new());
    let height = |name: &str| Some(layers?.split_whitespace().position(|layer| layer == name));
    for module in modules.keys() {
        if module.len() == 1 && height(&module[0]) == Some(None) {
            faults.insert(format!("{} is not among the layers", module[0]));
        }
        for item in imports(modules, module) {
            let home = home(modules, &item, module);
            let common = module.iter().zip(&home).take_while(|(a, b)| a == b).count();
            let is_upwards = match (module.get(common), home.get(common)) {
                (None, _) => false,
                (Some(_), None) => item.join("::") != SPREAD_OVER_CHILDREN,
                (Some(from), Some(to)) => {
                    edges.insert([module[..=common].join("::"), home[..=common].join("::")]);
                    common == 0 && height(from) < height(to)
                }
            };
            if is_upwards {
                faults.insert(format!("{} imports {} from above", module.join("::"), item.join("::")));
            }
        }
    }
    // An import that none leads to, or that leads to none, is on no circle.
    while let Some(loose) = edges.iter().find(|[from, to]| {
        edges.iter().all(|[_, end]| end != from) || edges.iter().all(|[start, _]| start != to)
    }) {
        edges.remove(&loose.clone());
    }
    faults.extend(edges.iter().map(|[from, to]| format!("{from} imports {to} in a circle")));
    faults
}

#[test]
fn imports_run_downwards() {
    for (name, layers) in [("driver", Some(LAYERS)), ("formats", None), ("tree", None)] {
        let mut modules = Modules::new();
        read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../{name}/src")), &[], &mut modules);
        assert!(modules.len() > 10, "the sources of {name} were found");
        assert_eq!(faults(&modules, layers), BTreeSet::new(), "in {name}");
    }
}

#[test]
fn each_kind_of_fault_is_found() {
    let texts = [
        ("", "pub use low::Low;"),
        ("low", "fn f() { crate::high::g(); } // crate::stray"),
        ("stray", ""),
        ("high", "use self::a::A; pub use b::{B, Other as C}; struct Own;"),
        ("high a", "use super::{B, Own};"),
        ("high b", "use super::{\n    c::{self, D as E},\n};"),
        ("high c", "use crate::high::A; use std::fs;"),
        ("high d", "use super::A;\n#[cfg(test)]\nmod tests { use super::*; }"),
    ];
    let modules = texts.map(|(path, text)| (path.split_whitespace().map(Into::into).collect(), text.into()));
    let wanted = [
        "high::a imports high::Own from above",
        "high::a imports high::b in a circle",
        "high::b imports high::c in a circle",
        "high::c imports high::a in a circle",
        "low imports high::g from above",
        "stray is not among the layers",
    ];
    assert_eq!(faults(&modules.into(), Some("low high")), wanted.map(String::from).into());
}
