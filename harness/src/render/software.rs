//! The grid of targets by tools.

use serde::Serialize;

use crate::report::{BuildVerdict, Report, TOOLS};

#[derive(Serialize)]
pub(super) struct Grid<'a> {
    /// The title of each column.
    tools: Vec<String>,
    rows: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    target: &'a str,
    /// How many of the tools it builds.
    built: usize,
    cells: Vec<Option<Cell<'a>>>,
}

#[derive(Serialize)]
struct Cell<'a> {
    verdict: BuildVerdict,
    words: &'static str,
    detail: Option<&'a str>,
    /// The id and the summary of each cause that breaks the tool.
    causes: Vec<(&'a str, &'a str)>,
}

/// `None` if the suite was not run.
pub(super) fn grid(report: &Report) -> Option<Grid<'_>> {
    let tools = TOOLS.into_iter().map(|(tool, _)| tool);
    let tools =
        Vec::from_iter(tools.filter(|tool| report.builds.iter().any(|it| it.tool == *tool)));
    let rows = report.targets.iter().map(|target| {
        let cell = |tool: &&str| {
            let build = report
                .builds_for(&target.name)
                .find(|it| it.tool == *tool)?;
            let causes = report
                .causes_for(&target.name)
                .filter(|it| it.breaks.contains(&build.tool));
            Some(Cell {
                verdict: build.verdict,
                words: build.verdict.words(),
                detail: build.detail.as_deref(),
                causes: causes.map(|cause| (&*cause.id, &*cause.summary)).collect(),
            })
        };
        let built = report.builds_for(&target.name).map(|it| it.verdict);
        Row {
            target: &target.name,
            built: built
                .filter(|it| {
                    matches!(
                        it,
                        BuildVerdict::Builds | BuildVerdict::BuildsOnceConfigured
                    )
                })
                .count(),
            cells: tools.iter().map(cell).collect(),
        }
    });
    let rows = Vec::from_iter(rows.filter(|row| row.cells.iter().any(Option::is_some)));
    let tools = Vec::from_iter(tools.iter().map(|tool| report.tool_with_version(tool)));
    (!rows.is_empty()).then_some(Grid { tools, rows })
}
