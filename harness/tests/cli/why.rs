//! `m4check why`, on plain m4. Autoconf's files are among the tests of real software.

use crate::project::Project;
use crate::snapshot::Terminal;

#[test]
fn it_follows_a_line_through_calls_diversions_and_string_builtins() {
    let project = Project::new();
    let library = "define(`UP', `translit(`$1', `a-z', `A-Z')')dnl
define(`ROW', `divert(1)dnl
<td>UP(`$1')</td>
divert(0)')dnl
define(`TABLE', `ROW(`$1')')dnl
";
    project.write("lib.m4", library);
    project.write("page.m4", "TABLE(`first')dnl\nplain\n\nNAME\n");
    let mut terminal = Terminal::new(&project);
    for place in ["1", "2", "3", "4", "5", "0", "page.m4:1"] {
        terminal.run(&format!("m4check why {place} -- -DNAME=x lib.m4 page.m4"));
    }
    for words in ["1 -- missing.m4", "page.m4:1", "configure:1", "page.m4"] {
        terminal.run(&format!("m4check why {words}"));
    }
    terminal.assert_screen("why");
}
