//! PMTiles archives.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().expect("a temporary file can be made");
    std::fs::write(&file, bytes).expect("the temporary file can be written");
    isogloss_fuzz::archive(file.path(), None);
    isogloss_fuzz::archive(file.path(), Some(2.0));
});
