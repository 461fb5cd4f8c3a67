//! Lists the files of `cases/`, so that a new one joins the suite in the binary by being there.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=cases");
    let mut entries = Vec::new();
    for entry in fs::read_dir("cases")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".jsonl") {
            let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/cases/", {name:?})"#);
            entries.push(format!("({name:?}, include_bytes!({path})),"));
        }
    }
    entries.sort();
    let folder = env::var_os("OUT_DIR").unwrap_or_default();
    fs::write(Path::new(&folder).join("suite.rs"), format!("&[{}]", entries.concat()))
}
