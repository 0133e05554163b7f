//! The syntax of a shell script, as far as lint needs it. The script is never run.

use std::ops::Range;

use bstr::ByteSlice;
use shuck_ast::{Command, CompoundCommand, Span, Stmt, StmtSeq, TokenKind};
use shuck_parser::parser::{Lexer, Parser};

/// The parser takes fewer steps than this for each byte of any sound script.
const STEPS_PER_BYTE: usize = 16;

/// What the parser made of a script. Places are offsets in it.
#[derive(Default)]
pub(super) struct Shell {
    /// The first in each part that was parsed.
    pub errors: Vec<SyntaxError>,
    /// Some part is nested too deeply for the parser.
    pub is_too_deep: bool,
    pub commands: Vec<SimpleCommand>,
    /// Outer ones first.
    pub branches: Vec<Branch>,
    /// The name of each function.
    pub functions: Vec<Range<usize>>,
}

pub(super) struct SyntaxError {
    /// The part of the script that has it.
    pub part: Range<usize>,
    pub offset: usize,
    pub message: String,
}

pub(super) struct SimpleCommand {
    pub assignments: Vec<Range<usize>>,
    /// Its name and its arguments.
    pub words: Vec<Range<usize>>,
}

/// One branch of an `if` or a `case`.
pub(super) struct Branch {
    /// The whole `if` or `case`.
    pub statement: Range<usize>,
    /// The text that chooses it: the test of an `if`, or the word and the patterns of a `case`.
    pub conditions: Vec<Range<usize>>,
    pub body: Range<usize>,
    /// The statement always takes one of its branches.
    pub is_exhaustive: bool,
}

/// `text` with one character for each byte. To the shell, those beyond ASCII are like letters.
fn ascii(text: &[u8]) -> String {
    (text.iter().map(|&it| {
        if (1..128).contains(&it) {
            it.into()
        } else {
            'x'
        }
    }))
    .collect()
}

impl Shell {
    /// The commands in the parts that have no error. After one, the parser can only guess what is a command.
    pub fn sure_commands(&self) -> impl Iterator<Item = &SimpleCommand> {
        self.commands.iter().filter(|command| {
            let first = command.assignments.iter().chain(&command.words).next();
            first.is_some_and(|word| {
                !self
                    .errors
                    .iter()
                    .any(|error| error.part.contains(&word.start))
            })
        })
    }

    /// Parses each of these `parts` of `script` by itself. It takes what Bash does, as that is often `/bin/sh`.
    pub fn parse(script: &[u8], parts: &[Range<usize>]) -> Self {
        let mut shell = Self::default();
        for part in parts {
            let text = ascii(&script[part.clone()]);
            let parsed = Parser::with_fuel(&text, 1000 + STEPS_PER_BYTE * text.len()).parse();
            let first = parsed.diagnostics.first();
            let mut walk = Walk {
                error: first.map(|it| {
                    (
                        it.span.start.offset(),
                        it.message.replace("syntax error: ", ""),
                    )
                }),
                text: text.as_bytes(),
                start: part.start,
                shell: &mut shell,
            };
            walk.sequence(&parsed.file.body);
            match walk.error {
                Some((_, message)) if message.contains("too deep") || message.contains("fuel") => {
                    shell.is_too_deep = true
                }
                Some((at, message)) => shell.errors.push(SyntaxError {
                    part: part.clone(),
                    offset: part.start + at,
                    message,
                }),
                None => {}
            }
        }
        shell
    }
}

struct Walk<'a> {
    shell: &'a mut Shell,
    text: &'a [u8],
    /// Where `text` starts in the script.
    start: usize,
    error: Option<(usize, String)>,
}

impl Walk<'_> {
    fn range(&self, span: Span) -> Range<usize> {
        let [start, end] =
            [span.start, span.end].map(|it| self.start + it.offset().min(self.text.len()));
        start..end.max(start)
    }

    fn sequence(&mut self, sequence: &StmtSeq) {
        sequence
            .stmts
            .iter()
            .for_each(|statement| self.statement(statement));
        // The parser lets a command follow another with nothing between them, as in `f(x)` or `fi x`. No shell does.
        for (before, next) in sequence.stmts.iter().zip(sequence.stmts.iter().skip(1)) {
            if before.terminator.is_none()
                && let Some(at) = self.start_on_same_line(next)
                && self.error.as_ref().is_none_or(|(first, _)| at < *first)
            {
                self.error = Some((at, "expected a semicolon or a new line".into()));
            }
        }
    }

    /// Where `statement` starts, if another surely ends before it on that line.
    fn start_on_same_line(&self, mut statement: &Stmt) -> Option<usize> {
        while let Command::Binary(binary) = &statement.command {
            statement = &binary.left;
        }
        let mut before = self.text.get(..statement.span.start.offset())?;
        let is_subshell = matches!(
            statement.command,
            Command::Compound(CompoundCommand::Subshell(_))
        );
        // The parser starts a subshell after its parenthesis.
        if is_subshell {
            before = before.trim_ascii_end().strip_suffix(b"(")?;
        }
        let line = before.rsplit_str("\n").next()?;
        let is_joined = match line.fields().last()?.rsplit_str(";").next()? {
            _ if line.fields().any(|word| word.starts_with(b"#")) => false,
            b"" | b"!" => false,
            b"}" | b"fi" | b"done" | b"esac" | [.., b')'] => true,
            _ => is_subshell,
        };
        is_joined.then_some(before.len())
    }

    fn statement(&mut self, mut statement: &Stmt) {
        // A long pipeline nests on its left.
        while let Command::Binary(binary) = &statement.command {
            self.statement(&binary.right);
            statement = &binary.left;
        }
        match &statement.command {
            Command::Simple(command) => {
                let words = [&command.name]
                    .into_iter()
                    .chain(&command.args)
                    .filter(|it| !it.parts.is_empty());
                let mut words = Vec::from_iter(words.map(|word| self.range(word.span)));
                words.retain(|word| !word.is_empty());
                let assignments = command
                    .assignments
                    .iter()
                    .map(|it| self.range(it.span))
                    .collect();
                self.shell
                    .commands
                    .push(SimpleCommand { assignments, words });
            }
            Command::Function(function) => {
                for entry in &function.header.entries {
                    self.shell.functions.push(self.range(entry.word.span));
                }
                self.statement(&function.body);
            }
            Command::Compound(command) => self.compound(command, self.range(statement.span)),
            _ => {}
        }
    }

    fn compound(&mut self, command: &CompoundCommand, statement: Range<usize>) {
        let mut branches = Vec::new();
        let mut is_exhaustive = false;
        match command {
            CompoundCommand::If(it) => {
                let tested = [(&it.condition, &it.then_branch)].into_iter();
                for (condition, body) in tested.chain(it.elif_branches.iter().map(|(a, b)| (a, b)))
                {
                    self.sequence(condition);
                    branches.push((vec![condition.span], body));
                }
                branches.extend(it.else_branch.as_ref().map(|body| (Vec::new(), body)));
                is_exhaustive = it.else_branch.is_some();
            }
            CompoundCommand::Case(it) => {
                for item in &it.cases {
                    let patterns = item.patterns.iter().map(|pattern| pattern.span);
                    let text = |span: Span| self.text.get(span.start.offset()..span.end.offset());
                    is_exhaustive |= patterns.clone().any(|it| text(it) == Some(b"*"));
                    branches.push((
                        [it.word.span].into_iter().chain(patterns).collect(),
                        &item.body,
                    ));
                }
            }
            CompoundCommand::For(it) => self.sequence(&it.body),
            CompoundCommand::While(it) => [&it.condition, &it.body]
                .into_iter()
                .for_each(|it| self.sequence(it)),
            CompoundCommand::Until(it) => [&it.condition, &it.body]
                .into_iter()
                .for_each(|it| self.sequence(it)),
            CompoundCommand::Subshell(body) | CompoundCommand::BraceGroup(body) => {
                self.sequence(body)
            }
            _ => {}
        }
        for (conditions, body) in branches {
            self.shell.branches.push(Branch {
                statement: statement.clone(),
                conditions: conditions.into_iter().map(|it| self.range(it)).collect(),
                body: self.range(body.span),
                is_exhaustive,
            });
            self.sequence(body);
        }
    }
}

/// A word of a script that need not parse.
pub(super) struct Word {
    pub range: Range<usize>,
    /// A reserved word would count as one here.
    pub starts_command: bool,
}

/// The words in this `part` of `script`, outside comments and here-documents. One with an open quote runs to the end.
pub(super) fn words(script: &[u8], part: Range<usize>) -> Vec<Word> {
    const BEFORE_COMMAND: [&str; 13] = [
        "!", "{", "}", "do", "done", "elif", "else", "esac", "fi", "if", "then", "until", "while",
    ];
    let (text, mut words, mut start) = (ascii(&script[part.clone()]), Vec::new(), 0);
    // The lexer knows nothing of here-documents, so it starts again after each line that has some.
    'lines: loop {
        let mut lexer = Lexer::new(&text[start..]);
        let (mut ends, mut last, mut starts_command) = (Vec::new(), TokenKind::Newline, true);
        while let Some(token) = lexer.next_lexed_token() {
            let range = start + token.span.start.offset()..start + token.span.end.offset();
            let spelling = text.get(range.clone()).unwrap_or_default();
            let is_word = matches!(
                token.kind,
                TokenKind::Word | TokenKind::LiteralWord | TokenKind::QuotedWord | TokenKind::Error
            );
            if is_word && matches!(last, TokenKind::HereDoc | TokenKind::HereDocStrip) {
                ends.push(spelling.replace(['\\', '\'', '"'], ""));
            } else if is_word {
                let range = part.start + range.start..part.start + range.end;
                words.push(Word {
                    range,
                    starts_command,
                });
            } else if token.kind == TokenKind::Newline && !ends.is_empty() {
                start = range.end;
                for end in ends {
                    let mut lines = text[start..]
                        .split_inclusive('\n')
                        .inspect(|line| start += line.len());
                    lines.find(|line| line.trim() == end);
                }
                continue 'lines;
            }
            starts_command = !is_word && !spelling.contains(['<', '>'])
                || starts_command && BEFORE_COMMAND.contains(&spelling);
            last = token.kind;
        }
        return words;
    }
}
