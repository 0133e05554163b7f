//! Any bytes as the GNU manual, in Texinfo or Info. Each case imported must be one that can be run.

#![no_main]

use std::path::Path;

use m4check::suites::manual::Manual;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    match Manual::parse(Path::new("manual"), data) {
        Ok(manual) => {
            for case in manual.cases.iter().filter(|case| case.skip.is_none()) {
                assert_eq!(case.input.check(), Ok(()));
            }
        }
        Err(error) => assert!(error.to_string().contains("manual"), "{error}"),
    }
});
