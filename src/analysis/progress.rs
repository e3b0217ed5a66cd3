//! How far an analysis has come.

use crate::explore::Settings;

/// Shows "`what` `number` of `count`", if anyone is watching.
pub fn announce(settings: &Settings, what: &str, number: usize, count: usize) {
    if let Some(progress) = &settings.progress {
        progress(&format!("{what} {number} of {count}"));
    }
}
