//! The cases on which isogloss once disagreed with a reference engine, each with that engine's answer.

use std::path::Path;

use isogloss_conformance::{BuiltinEngine, Contestant, Run, read_cases};

#[test]
fn what_fuzzing_found_stays_mended() {
    for dialect in ["maplibre", "mapbox", "harp", "curve"] {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("cases/{dialect}-regressions.jsonl"));
        let engines = &mut [Contestant::new("isogloss", BuiltinEngine::default())];
        let report = Run::default().judge(read_cases(&file), engines, |_| {}).unwrap();
        assert_eq!(report.engines()[0].counts.passed, read_cases(&file).count(), "{}", file.display());
    }
}
