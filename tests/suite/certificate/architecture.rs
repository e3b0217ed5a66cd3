//! Who may import whom, and what an assessor must read.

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
        .filter(|(file, _)| {
            file.ends_with(".rs") && !file.ends_with("tests.rs") && !file.contains("/tests/")
        })
        .map(named)
        .collect()
}

/// The top-level modules in their order.
fn layers() -> Vec<String> {
    let root = std::fs::read_to_string(project("src/lib.rs")).unwrap();
    assert!(!root.contains("allow(dead_code)"));
    let declared =
        root.lines().filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod "));
    declared.map(|name| name.trim_end_matches(';').to_owned()).collect()
}

#[test]
fn a_module_imports_only_from_those_above_it() {
    let layers = layers();
    let rank = |module: &str| layers.iter().position(|own| own == module);
    assert_eq!(["kernel", "railway", "verifier"].map(rank), [Some(0), Some(2), Some(4)]);
    let files = imports();
    assert!(files.iter().any(
        |(file, modules)| file.ends_with("check/walk.rs") && modules.contains(&"kernel".into())
    ));
    for (file, modules) in files {
        let Some(own) = rank(file.split('/').next().unwrap()) else { continue };
        for module in modules {
            assert!(rank(&module) <= Some(own), "{file} imports {module}, which lies below it");
        }
    }
}

#[test]
fn the_kernel_is_at_most_5000_lines_of_code() {
    let without_tests = |bytes: Vec<u8>| {
        let text = String::from_utf8(bytes).unwrap();
        let lines =
            text.split("\n#[cfg(test)]\nmod tests {").next().unwrap().lines().map(str::trim);
        lines.filter(|line| !line.is_empty() && !line.starts_with("//")).count()
    };
    let mut files = files_in(Path::new(&project("src/kernel")));
    files.retain(|file, _| !file.ends_with("tests.rs"));
    let lines: usize = files.into_values().map(without_tests).sum();
    println!("the kernel has {lines} lines");
    assert!((1000..=5000).contains(&lines), "{lines}");
}

/// The page names each file of the kernel and the verifier, and for the rest a file or its folder.
#[test]
fn the_assessors_page_lists_all_that_is_trusted_and_nothing_else() {
    let page = std::fs::read_to_string(project("docs/assessor.md")).unwrap();
    let tables: String = page.lines().filter(|line| line.starts_with('|')).collect();
    let quoted = tables.split('`').skip(1).step_by(2);
    let listed: Vec<&str> = quoted.filter_map(|path| path.strip_prefix("src/")).collect();
    let mut trusted: Vec<String> = imports().into_iter().map(|(file, _)| file).collect();
    let rings = ["kernel/", "input/", "railway/", "logic/", "verifier/", "bin/"];
    trusted.retain(|file| rings.iter().any(|ring| file.starts_with(ring)));
    let covers = |entry: &str, file: &str| {
        let may_be_a_folder = rings[1..4].iter().any(|ring| entry.starts_with(ring));
        file == entry || may_be_a_folder && entry.ends_with('/') && file.starts_with(entry)
    };
    for file in &trusted {
        assert!(
            listed.iter().any(|entry| covers(entry, file)),
            "docs/assessor.md lacks src/{file}"
        );
    }
    for entry in listed {
        assert!(trusted.iter().any(|file| covers(entry, file)), "src/{entry} is not trusted code");
    }
}
