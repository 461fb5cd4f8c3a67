//! The suite that ships in the binary.

use std::collections::BTreeSet;
use std::path::Path;

use isogloss_conformance::{Answer, BuiltinEngine, Case, Contestant, Run, read_cases, suite};
use isogloss_dialects::Registry;

fn cases() -> Vec<Case> {
    suite().collect::<Result<_, _>>().unwrap()
}

#[test]
fn isogloss_passes_all_of_it() {
    let engines = &mut [Contestant::new("isogloss", BuiltinEngine::default())];
    let report = Run::default().judge(suite(), engines, |_| {}).unwrap();
    assert_eq!(report.engines()[0].counts.passed, report.cases(), "{}", report.to_table());
}

#[test]
fn every_operator_of_every_dialect_is_evaluated() {
    let (cases, mut missing) = (cases(), Vec::new());
    let is_evaluated =
        |case: &&Case| case.expected().and_then(Answer::outputs).is_some_and(|outputs| !outputs.is_empty());
    for dialect in Registry::default().dialects() {
        let own = cases.iter().filter(|case| case.dialect() == dialect.name()).filter(is_evaluated);
        let used: BTreeSet<_> = own.flat_map(Case::operators).collect();
        let unused = dialect.operators().into_iter().filter(|name| !used.contains(*name));
        missing.extend(unused.map(|name| format!("{} {name}", dialect.name())));
    }
    assert!(missing.is_empty(), "add cases in conformance/generate/suite/ for: {}", missing.join(", "));
}

/// A list of known failures names cases by their ids.
#[test]
fn no_two_cases_have_one_id() {
    let mut ids = BTreeSet::new();
    for case in cases() {
        assert!(ids.insert(case.id().to_owned()), "{}", case.id());
    }
}

#[test]
fn it_is_the_whole_folder() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases");
    assert!(read_cases(&folder).map(Result::unwrap).eq(cases()));
}
