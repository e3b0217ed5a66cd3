//! Who may import whom.

use std::path::Path;

use super::files_in;
use crate::support::project;

/// Each source file, with the top-level modules that it names outside its tests.
fn imports() -> Vec<(String, Vec<String>)> {
    let named =
        |(file, bytes): (String, Vec<u8>)| {
            let text = String::from_utf8(bytes).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let mut modules = Vec::new();
            // Climbing to the root with `super` reaches the same modules as `crate`.
            let depth = file.matches('/').count() + usize::from(!file.ends_with("mod.rs"));
            for rest in code.replace(&"super::".repeat(depth), "crate::").split("crate::").skip(1) {
                let paths = rest.strip_prefix('{').map_or(vec![rest], |group| {
                    group.split(';').next().unwrap().split(',').collect()
                });
                modules.extend(paths.iter().map(|path| {
                    path.trim().chars().take_while(|&c| is_word(c)).collect::<String>()
                }));
            }
            (file, modules)
        };
    let files = files_in(Path::new(&project("src"))).into_iter();
    files
        .filter(|(file, _)| file.ends_with(".rs") && !file.ends_with("tests.rs"))
        .map(named)
        .collect()
}

#[test]
fn the_checker_knows_nothing_of_the_fast_engine() {
    let trusted = ["kernel/", "approval/"];
    let mut files = imports();
    files.retain(|(file, _)| trusted.iter().any(|folder| file.starts_with(folder)));
    files.retain(|(file, _)| file != "approval/certify.rs");
    assert!(files.iter().any(|(file, modules)| file.ends_with("check/walk.rs")
        && modules.contains(&"interpreter".into())));
    for (file, modules) in files {
        for fast in ["engine", "explore", "analysis"] {
            assert!(!modules.iter().any(|module| module == fast), "{file} imports {fast}");
        }
    }
}

#[test]
fn a_module_imports_only_from_those_above_it() {
    let root = std::fs::read_to_string(project("src/lib.rs")).unwrap();
    let declared =
        root.lines().filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod "));
    let order: Vec<&str> = declared.map(|rest| rest.trim_end_matches(';')).collect();
    let rank = |module: &str| order.iter().position(|&own| own == module);
    assert!(rank("engine") < rank("explore") && rank("engine").is_some());
    for (file, modules) in imports() {
        let ring = file.split(['/', '.']).next().unwrap();
        let Some(own) = rank(ring).filter(|&own| Some(own) > rank("translation")) else { continue };
        for module in modules {
            assert!(rank(&module) <= Some(own), "{file} imports {module}, which lies below it");
        }
    }
}
