//! A quick sample of the benchmark of explanations.

#[path = "../../examples/explanations/rerun.rs"]
mod rerun;
#[path = "../../examples/explanations/score.rs"]
mod score;

use m4check::report::CauseRecord;
use m4check::run::{CommandLine, Runner, Settings};
use m4check::text::shell::quote;

use crate::project::{M4CHECK, Project};
use score::{FaultyTarget, Score};

/// The causes of `faulty`, and whether a cause holds when it is run again.
fn certify(
    faulty: &FaultyTarget,
    project: &Project,
) -> (Vec<CauseRecord>, impl Fn(&CauseRecord) -> bool + use<>) {
    let engine = format!("{} m4 --dialect posix", quote(M4CHECK));
    project.write(
        "m4.sh",
        faulty.wrapper.as_ref().unwrap().replace("$M4", &engine),
    );
    let m4 = format!("sh {}", quote(project.path("m4.sh").to_str().unwrap()));
    let filters = faulty.quick.iter().flat_map(|filter| ["--filter", filter]);
    project
        .run(&Vec::from_iter(
            ["certify", "--m4", &m4].into_iter().chain(filters),
        ))
        .exits(1);
    let runner = Runner::new(Settings::default()).unwrap();
    let target = runner
        .examine(&[CommandLine::parse(m4.as_ref()).unwrap()])
        .unwrap()
        .remove(0);
    (project.report().causes, move |cause: &CauseRecord| {
        rerun::check(&runner, &target, cause).is_ok()
    })
}

#[test]
fn each_fault_of_the_sample_has_one_true_cause_with_the_right_name() {
    let mut sample = score::targets().unwrap();
    sample.retain(|faulty| !faulty.quick.is_empty());
    assert_eq!(sample.len(), 4);
    for faulty in sample {
        let project = Project::new();
        let (mut causes, holds) = certify(&faulty, &project);
        let right = Score {
            right: 1,
            ..Score::default()
        };
        assert_eq!(
            faulty.score(&causes, &holds),
            right,
            "{}: {causes:#?}",
            faulty.name
        );

        // The scoring has to see each way of being wrong.
        assert_eq!(
            faulty
                .score(&[causes.clone(), causes.clone()].concat(), &holds)
                .duplicated,
            1
        );
        causes[0].id = "comment".into();
        assert_eq!(faulty.score(&causes, &holds).misnamed, 1);
        let example = causes[0].example.as_mut().unwrap();
        example.twin = Some(example.input.clone());
        assert_eq!(faulty.score(&causes, &holds).untrue, 1, "{}", faulty.name);
    }
}

#[test]
fn each_patch_of_the_benchmark_still_applies() {
    for [file, old, _] in score::targets()
        .unwrap()
        .into_iter()
        .flat_map(|faulty| faulty.patches)
    {
        let source = std::fs::read_to_string(format!(
            "{}/../engine/src/{file}",
            env!("CARGO_MANIFEST_DIR")
        ));
        assert_eq!(source.unwrap().matches(&old).count(), 1, "{file}: {old}");
    }
}
