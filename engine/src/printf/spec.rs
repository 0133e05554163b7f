//! One conversion specification, such as `%-8.3ld`: reading it, and padding a field as it asks.

use super::argument::Arguments;

/// Which specifications are recognized.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edition {
    /// Those of C89, and `%F`. A flag, precision or size that does not suit a conversion is ignored.
    C89,
    /// Those of C99, less any with a flag, precision or size that C leaves undefined for it.
    C99,
}

#[derive(Default)]
pub(super) struct Spec {
    pub(super) left: bool,
    pub(super) alternate: bool,
    plus: bool,
    space: bool,
    zeros: bool,
    /// Accepted, but the C locale has no thousands separator.
    grouped: bool,
    pub(super) width: usize,
    pub(super) precision: Option<usize>,
    pub(super) size: Size,
    pub(super) conversion: u8,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Size {
    Char,
    Short,
    #[default]
    Int,
    Long,
}

impl Spec {
    /// One that only pads, on the right if `width` is negative.
    pub(super) fn of_width(width: isize) -> Self {
        Self {
            left: width < 0,
            width: width.unsigned_abs(),
            ..Self::default()
        }
    }

    /// Reads what follows a `%`. Even if that is unrecognized, `rest` moves past it, and each `*`
    /// takes an argument.
    pub(super) fn parse(
        rest: &mut &[u8],
        args: &mut Arguments<'_, '_>,
        edition: Edition,
    ) -> Option<Self> {
        let is_known = |feature: &[u8]| edition == Edition::C99 || !matches!(feature, b"'" | b"hh");
        let mut spec = Self::default();
        while let Some(flag) =
            (rest.first().filter(|&&byte| is_known(&[byte]))).and_then(|&byte| spec.flag(byte))
        {
            *flag = true;
            *rest = &rest[1..];
        }
        let width = count(rest, args);
        spec.left |= width < 0;
        spec.width = width.unsigned_abs();
        let has_precision = skip(rest, b".");
        if has_precision {
            spec.precision = usize::try_from(count(rest, args)).ok();
        }
        spec.size = [("hh", Size::Char), ("h", Size::Short), ("l", Size::Long)]
            .into_iter()
            .find(|(name, _)| is_known(name.as_bytes()) && skip(rest, name.as_bytes()))
            .map_or(Size::Int, |(_, size)| size);
        spec.conversion = *rest.split_off_first()?;
        if edition == Edition::C89 {
            return b"cdeEfFgGiosuxX".contains(&spec.conversion).then_some(spec);
        }

        let allowed: [(bool, &[u8]); 8] = [
            (true, b"aAcdeEfFgGiosuxX"),
            (spec.grouped, b"dfFgGiu"),
            (spec.plus || spec.space, b"aAdeEfFgGi"),
            (spec.zeros, b"aAdeEfFgGiouxX"),
            (spec.alternate, b"aAeEfFgGoxX"),
            (has_precision, b"aAdeEfFgGiosuxX"),
            (spec.size == Size::Long, b"aAdeEfFgGiouxX"),
            (matches!(spec.size, Size::Char | Size::Short), b"diouxX"),
        ];
        let defined = allowed
            .iter()
            .all(|(used, with)| !used || with.contains(&spec.conversion));
        defined.then_some(spec)
    }

    fn flag(&mut self, byte: u8) -> Option<&mut bool> {
        Some(match byte {
            b'-' => &mut self.left,
            b'#' => &mut self.alternate,
            b'+' => &mut self.plus,
            b' ' => &mut self.space,
            b'0' => &mut self.zeros,
            b'\'' => &mut self.grouped,
            _ => return None,
        })
    }

    /// How long the field is whatever its argument, give or take a few bytes.
    pub(super) fn least_length(&self) -> usize {
        let only_shortens = match self.conversion {
            b'c' | b's' => true,
            b'g' | b'G' => !self.alternate,
            _ => false,
        };
        self.width
            .max(self.precision.filter(|_| !only_shortens).unwrap_or(0))
    }

    pub(super) fn sign(&self, negative: bool) -> &'static str {
        match (negative, self.plus, self.space) {
            (true, ..) => "-",
            (_, true, _) => "+",
            (.., true) => " ",
            _ => "",
        }
    }

    /// Appends `prefix` and `body`, padded to the width. Zeros, where they suit, go between them.
    pub(super) fn pad(&self, out: &mut Vec<u8>, prefix: &str, body: &[u8], zeros_suit: bool) {
        let missing = self.width.saturating_sub(prefix.len() + body.len());
        let (before, between, after) = match (self.left, self.zeros && zeros_suit) {
            (true, _) => (0, 0, missing),
            (false, true) => (0, missing, 0),
            (false, false) => (missing, 0, 0),
        };
        out.resize(out.len() + before, b' ');
        out.extend_from_slice(prefix.as_bytes());
        out.resize(out.len() + between, b'0');
        out.extend_from_slice(body);
        out.resize(out.len() + after, b' ');
    }
}

/// A width or a precision: `*`, or digits, of which none mean 0.
fn count(rest: &mut &[u8], args: &mut Arguments<'_, '_>) -> isize {
    if skip(rest, b"*") {
        return args.int() as isize;
    }
    let mut count: isize = 0;
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        count = count
            .saturating_mul(10)
            .saturating_add((digit - b'0').into());
        *rest = after;
    }
    count
}

fn skip(rest: &mut &[u8], prefix: &[u8]) -> bool {
    rest.strip_prefix(prefix)
        .map(|after| *rest = after)
        .is_some()
}
