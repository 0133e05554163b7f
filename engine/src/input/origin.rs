//! Which file and line each byte of the input came from.
//!
//! The input is a stack of stretches, each from a file or from a macro call. Nothing is done as bytes
//! are scanned: finished stretches are dropped, and lines counted, when a location is asked for.

/// A file, by its number in [`super::Files`], and a line in it. Line 0 is nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Location {
    pub(crate) file: u32,
    pub(crate) line: u32,
}

/// The scanner has left a file.
pub(crate) struct Departure {
    pub(crate) from: Location,
    pub(crate) to: Location,
}

#[derive(Default)]
pub(crate) struct Origins {
    top: Stretch,
    below: Vec<Stretch>,
    pub(crate) open_files: usize,
    pub(crate) departures: Vec<Departure>,
}

#[derive(Clone, Copy, Default)]
struct Stretch {
    /// How many bytes of input come after it.
    following: usize,
    /// For a file, the location of the last byte that was counted.
    location: Location,
    /// For a file, the distance from the end of the first byte that was not counted.
    uncounted: usize,
    is_file: bool,
    after_newline: bool,
}

impl Stretch {
    /// Counts the lines up to, but not including, the byte `distance` from `end`.
    #[inline]
    fn count_to(&mut self, buffer: &[u8], end: usize, distance: usize) {
        if self.uncounted > distance
            && let [before @ .., last] = &buffer[end - self.uncounted..end - distance]
        {
            let lines = usize::from(self.after_newline) + crate::bytes::count_newlines(before);
            self.location.line = self.location.line.saturating_add(lines as u32);
            self.after_newline = *last == b'\n';
            self.uncounted = distance;
        }
    }
}

impl Origins {
    pub(super) fn bytes_held(&self) -> usize {
        self.below.len() * size_of::<Stretch>()
    }

    #[inline]
    pub(super) fn begin_text(&mut self, following: usize, location: Location) {
        if self.top.is_file || self.top.location != location {
            self.begin(Stretch {
                following,
                location,
                ..Stretch::default()
            });
        }
    }

    /// The stretch is one byte so far: its gap.
    pub(crate) fn begin_file(&mut self, following: usize, file: u32) {
        self.open_files += 1;
        self.begin(Stretch {
            following,
            location: Location { file, line: 1 },
            uncounted: following + 1,
            is_file: true,
            after_newline: false,
        });
    }

    #[inline]
    fn begin(&mut self, stretch: Stretch) {
        let is_spent = !self.top.is_file && self.top.following == stretch.following;
        if !is_spent || self.below.is_empty() {
            self.below.push(self.top);
        }
        self.top = stretch;
    }

    /// The location of the byte `distance` from `end`. A distance of 0 leaves every stretch.
    #[inline]
    pub(super) fn locate(&mut self, buffer: &[u8], end: usize, distance: usize) -> Location {
        if self.known_location(distance).is_none() {
            self.advance(buffer, end, distance);
        }
        self.top.location
    }

    #[inline]
    pub(super) fn known_location(&self, distance: usize) -> Option<Location> {
        (!self.top.is_file && self.top.following < distance).then_some(self.top.location)
    }

    #[inline(never)]
    fn advance(&mut self, buffer: &[u8], end: usize, distance: usize) {
        while self.top.following >= distance {
            let Some(next) = self.below.pop() else { return };
            if self.top.is_file {
                self.top.count_to(buffer, end, self.top.following);
                self.open_files -= 1;
                // The end of a file that ends in a newline is on a line of its own.
                let (mut from, to) = (self.top.location, next.location);
                from.line = from.line.saturating_add(self.top.after_newline.into());
                self.departures.push(Departure { from, to });
            }
            self.top = next;
        }
        self.top.count_to(buffer, end, distance - 1);
    }

    /// The location of the first byte that the innermost file has not yet given, and its distance
    /// from the end.
    pub(super) fn innermost_file(&self) -> Option<(Location, usize)> {
        let mut stretches = [&self.top].into_iter().chain(self.below.iter().rev());
        let file = stretches.find(|stretch| stretch.is_file)?;
        let mut location = file.location;
        location.line = location.line.saturating_add(file.after_newline.into());
        Some((location, file.uncounted))
    }

    /// The distance from the end of the first byte that the outermost file has not yet given.
    pub(crate) fn outermost_unread(&self) -> usize {
        self.below.get(1).unwrap_or(&self.top).uncounted
    }

    /// The bytes before the last `kept` have moved.
    pub(super) fn move_before(&mut self, kept: usize, moved: impl Fn(usize) -> usize) {
        for stretch in [&mut self.top]
            .into_iter()
            .chain(self.below.iter_mut().rev())
        {
            if stretch.uncounted > kept {
                stretch.uncounted = moved(stretch.uncounted);
            }
            if stretch.following <= kept {
                break;
            }
            stretch.following = moved(stretch.following);
        }
    }
}
