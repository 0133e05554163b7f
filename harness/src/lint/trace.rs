//! Where each line of a program's output was written, and the calls that led there.

use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::{Result, bail};
use bstr::ByteSlice;
use m4ref::{Context, Dialect, Step};

use super::host::World;
use super::outcome::LintOutcome;
use super::output::{Output, Piece};
use super::scene::{FileIndex, Flow};
use super::{File, MacroCall, Permissions, Program, Span, input, run};

/// Which file a run makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Product {
    /// What m4 writes, or under Autoconf the script.
    Output,
    /// The template of a header, which `autoheader` puts together from the run.
    Header,
}

/// One run, with the origin of all that it made.
pub(crate) struct Trace<'p> {
    world: World<'p>,
    output: Output,
    /// What m4 said, if it failed.
    pub failure: Option<String>,
    pub commands_skipped: usize,
}

/// The text that one line of source gives to a line of output.
pub(crate) struct Contribution {
    /// Where it starts.
    pub span: Span,
    /// All of it, with a space for each gap.
    pub text: Vec<u8>,
    /// How many of its bytes are no white space and stand in the source as they are.
    pub weight: usize,
    /// Innermost first.
    pub calls: Vec<MacroCall>,
}

impl<'p> Trace<'p> {
    pub fn of(program: &'p Program, product: Product, permissions: Permissions) -> Result<Self> {
        let world = World::new(program, permissions);
        let (files, mut output, mut templates) =
            (FileIndex::new(&world), Output::default(), BTreeMap::new());
        let mut lacks_operand = false;
        let mut tracker = |step: Step<'_>, _: &Context<'_>| {
            match step {
                Step::Output { text, .. } if product == Product::Output => {
                    output.append(text, &files)
                }
                Step::Call { call }
                    if product == Product::Header && call.name().bytes() == b"AH_OUTPUT" =>
                {
                    let mut template = Output::default();
                    template.append(call.argument(2), &files);
                    templates.insert(call.argument(1).bytes().to_vec(), template);
                }
                Step::Event { event, .. } => lacks_operand |= run::is_missing_operand(event),
                _ => {}
            }
            Flow::Continue(())
        };
        let mut host = world.host();
        let m4 = run::m4(&world, Dialect::gnu(), run::STEPS, &[]);
        let exit = m4.tracker(&mut tracker).follow_copies().run(&mut host);
        let outcome = LintOutcome {
            exit,
            is_endless: false,
            lacks_operand,
            effects: host.effects,
        };
        input::check(&world, &outcome)?;
        for template in templates.values() {
            output.text.push(b'\n');
            output.extend(template);
            output.text.push(b'\n');
        }
        let failure = (!outcome.succeeded())
            .then(|| outcome.effects.stderr.trim().to_str_lossy().into_owned());
        if let Some(said) = failure.as_ref().filter(|_| output.text.is_empty()) {
            bail!("m4 stops before it writes anything\n{said}");
        }
        let output = if program.is_autoconf {
            output.as_autoconf_writes()
        } else {
            output
        };
        drop(files);
        Ok(Self {
            world,
            output,
            failure,
            commands_skipped: outcome.effects.commands_skipped,
        })
    }

    pub fn text(&self) -> &[u8] {
        &self.output.text
    }

    /// Every file that the run read.
    pub fn files(&self) -> Vec<Rc<File>> {
        self.world.files()
    }

    /// What makes up the line with this `index`, from left to right. White space counts only in an empty line.
    pub fn line(&self, index: usize) -> Vec<Contribution> {
        let (text, files) = (self.text(), FileIndex::new(&self.world));
        let mut lines = text.lines_with_terminator().map(<[u8]>::len);
        let start = lines.by_ref().take(index).sum::<usize>();
        let line = start..start + lines.next().unwrap_or(0);
        let is_empty = text[line.clone()].trim_ascii().is_empty();
        let mut all = Vec::<Contribution>::new();
        for piece in self.output.pieces_in(line.clone()) {
            let range = piece.range.start.max(line.start)..piece.range.end.min(line.end);
            let (part, spaces) = (
                &text[range.clone()],
                text[range.clone()].len() - text[range.clone()].trim_ascii_start().len(),
            );
            if part.trim_ascii().is_empty() && !(is_empty && range.end == line.end) {
                continue;
            }
            let span = piece.source(if is_empty {
                range.end - 1..range.end
            } else {
                range.start + spaces..range.end
            });
            let weight = if piece.origin.is_verbatim {
                part.fields().map(<[u8]>::len).sum()
            } else {
                0
            };
            match all
                .iter_mut()
                .find(|known| known.span.shares_line_with(&span))
            {
                Some(known) => {
                    known.weight += weight;
                    known.text.extend(
                        [
                            &b" "[..usize::from(!text[..range.start].ends_with(&known.text))],
                            part.trim_ascii(),
                        ]
                        .concat(),
                    );
                }
                None => all.push(Contribution {
                    span,
                    text: part.trim_ascii().into(),
                    weight,
                    calls: calls(piece, &files),
                }),
            }
        }
        all
    }
}

fn calls(piece: &Piece, files: &FileIndex<'_>) -> Vec<MacroCall> {
    let call = |call: &m4ref::Expansion| {
        let span = files.at(&call.position, call.name.len())?;
        Some(MacroCall {
            name: call.name[..].into(),
            span,
        })
    };
    piece.origin.calls().filter_map(call).collect()
}
