//! What an observed run reports. With no observer, each of these is one test of a flag.

use super::State;
use crate::{Diagnostic, Event, Hazard, Place, Rule, dialect};

impl State<'_> {
    #[inline(always)]
    pub(crate) fn is_observed(&self) -> bool {
        self.is_observed
    }

    /// Most tokens apply several rules, so a tracker is spared them.
    #[inline(always)]
    pub(crate) fn reports_rules(&self) -> bool {
        self.observer.is_some()
    }

    /// The value of a quirk, which is about to decide something about `subject`. Reading it is what
    /// reports it, with a hazard if POSIX leaves the quirk open, so read it only where it matters.
    #[inline]
    pub(crate) fn quirk<Q: dialect::Value>(&mut self, subject: &[u8]) -> Q {
        if self.is_observed() {
            Event::of_quirk::<Q>().for_each(|event| self.notice(event, subject));
        }
        Q::of(&self.dialect)
    }

    #[inline(always)]
    pub(crate) fn applied(&mut self, rule: Rule) {
        self.applied_if(true, rule);
    }

    #[inline(always)]
    pub(crate) fn applied_if(&mut self, is_applied: bool, rule: Rule) {
        if self.awaits(rule) && is_applied {
            self.notice_rule(rule);
        }
    }

    /// Whether there is an observer that has yet to hear of `rule`.
    #[inline(always)]
    pub(crate) fn awaits(&self, rule: Rule) -> bool {
        self.awaited_rules[rule as usize]
    }

    #[inline]
    pub(crate) fn hazard(&mut self, hazard: Hazard, subject: &[u8]) {
        self.notice(Event::Hazard(hazard), subject);
    }

    #[inline]
    pub(crate) fn notice(&mut self, event: Event, subject: &[u8]) {
        match event {
            Event::Rule(rule) => self.applied(rule),
            _ if self.is_observed() => self.tell(event, subject, b""),
            _ => {}
        }
    }

    pub(crate) fn notice_diagnostic(&mut self, diagnostic: Diagnostic, message: &[u8]) {
        self.tell(Event::Diagnostic(diagnostic), b"", message);
    }

    #[cold]
    #[inline(never)]
    fn notice_rule(&mut self, rule: Rule) {
        self.awaited_rules[rule as usize] = false;
        self.tell(Event::Rule(rule), b"", b"");
    }

    #[cold]
    fn tell(&mut self, event: Event, subject: &[u8], message: &[u8]) {
        let (file, line) = (self.files.name(self.location), self.location.line.into());
        let place = Place {
            file,
            line,
            subject,
            message,
        };
        if let Some(observer) = &mut self.observer {
            observer.notice(event, place);
        }
        if self.is_tracked() && !matches!(event, Event::Rule(_)) {
            self.track_event(event, subject, message);
        }
    }
}
