//! Programs of any size, each with what it must print. All but `substitutions` keep to POSIX.

pub struct Program {
    pub text: String,
    pub output: String,
}

fn program(text: String, output: impl ToString) -> Program {
    Program {
        text: text + "\n",
        output: output.to_string() + "\n",
    }
}

fn numbers(count: usize, separator: &str) -> String {
    Vec::from_iter((0..count).map(|number| number.to_string())).join(separator)
}

pub fn counting_loop(steps: usize) -> Program {
    let count = format!("define(`count', `ifelse($1, {steps}, `$1', `count(incr($1))')')");
    program(count + "count(0)", steps)
}

pub fn fibonacci(n: usize) -> Program {
    let body = "ifelse(eval($1 < 2), 1, $1, `eval(fib(decr($1)) + fib(eval($1 - 2)))')";
    let (value, _) = (0..n).fold((0_u32, 1), |(a, b), _| (b, a + b));
    program(format!("define(`fib', `{body}')fib({n})"), value)
}

pub fn shift_recursion(arguments: usize) -> Program {
    let each = "define(`each', `ifelse(`$#', 1, `$1', `$1 each(shift($@))')')";
    let call = format!("each({})", numbers(arguments, ","));
    program(format!("{each}{call}"), numbers(arguments, " "))
}

/// Lines of English words in no order, with a macro or a quoted word on one line in forty.
pub fn prose(bytes: usize) -> Program {
    const MARKUP: [(&str, &str); 3] = [
        (" PRODUCT", " Widget"),
        (" release", " 2.1"),
        (" `quoted'", " quoted"),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = String::from("define(`PRODUCT', `Widget')define(`release', `2.1')");
    let mut output = String::new();
    for line in plain_text(bytes).lines() {
        let is_marked = random.u8(..40) == 0;
        let (source, result) = random
            .choice(MARKUP)
            .filter(|_| is_marked)
            .unwrap_or_default();
        text.extend([line, source, "\n"]);
        output.extend([line, result, "\n"]);
    }
    Program { text, output }
}

/// At least `bytes` of sentences that call no macro. The commoner words come up more often.
pub fn plain_text(bytes: usize) -> String {
    let words = Vec::from_iter(include_str!("words.txt").split_whitespace());
    let mut random = fastrand::Rng::with_seed(0);
    let mut text = String::new();
    while text.len() < bytes {
        let start = text.len();
        let length = random.usize(6..16);
        let comma = random.usize(..length - 1);
        for place in 0..length {
            let rarest = random.usize(..words.len());
            text += words[random.usize(..=rarest)];
            text += match place {
                _ if place == length - 1 => ".\n",
                _ if place == comma => ", ",
                _ => " ",
            };
        }
        text[start..=start].make_ascii_uppercase();
    }
    text
}

pub fn nested_calls(depth: usize) -> Program {
    program(
        format!("{}0{}", "incr(".repeat(depth), ")".repeat(depth)),
        depth,
    )
}

pub fn definitions(count: usize) -> Program {
    let define = (0..count).map(|number| format!("define(`m{number}', `{number}')"));
    let calls = Vec::from_iter((0..count).map(|number| format!("m{number}"))).join(" ");
    program(String::from_iter(define) + &calls, numbers(count, " "))
}

pub fn long_argument(bytes: usize) -> Program {
    let text = plain_text(bytes);
    program(
        format!("define(`twice', ``$1$1'')len(twice(`{text}'))"),
        2 * text.len(),
    )
}

pub fn diverted_text(bytes: usize) -> Program {
    let text = plain_text(bytes);
    program(format!("divert(1){text}divert(0)undivert(1)"), text)
}

pub fn substitutions(bytes: usize) -> Program {
    let text = plain_text(bytes);
    let output = text.replace(", ", ";");
    program(
        format!("patsubst(`{text}', `\\(\\w+\\), ', `\\1;')"),
        output,
    )
}
